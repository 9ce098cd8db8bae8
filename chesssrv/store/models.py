"""The tables as peewee models. Constraints, defaults and indexes are in the migrations.

The models are bound to no database: each query names the reader or the writer's connection.
"""

from peewee import BooleanField, CompositeKey, FloatField, ForeignKeyField, IntegerField, Model, TextField


class Account(Model):
    id = IntegerField(primary_key=True)
    name = TextField()
    password_hash = TextField(null=True)
    sealed_sha1 = TextField(null=True)
    is_spectator = BooleanField()
    is_disabled = BooleanField()
    is_imported = BooleanField()
    revision = IntegerField()
    created_at = TextField()
    uid = TextField()
    is_guest = BooleanField()
    is_organiser = BooleanField()
    is_bot = BooleanField()
    real_name = TextField()
    was_renamed = BooleanField()
    is_erased = BooleanField()
    is_muted = BooleanField()

    class Meta:
        table_name = "accounts"


class Token(Model):
    id = IntegerField(primary_key=True)
    account = ForeignKeyField(Account)
    digest = TextField()
    label = TextField()
    created_at = TextField()

    class Meta:
        table_name = "tokens"


class Preference(Model):
    account = ForeignKeyField(Account, primary_key=True)
    always_queen = BooleanField()
    confirm_moves = BooleanField()
    show_legal_moves = BooleanField()
    show_online = BooleanField()
    computer_level = IntegerField()

    class Meta:
        table_name = "preferences"


class Tournament(Model):
    id = IntegerField(primary_key=True)
    name = TextField()
    format = TextField()
    status = TextField()
    movetime_ms = IntegerField(null=True)
    wait_seconds = IntegerField()
    created_at = TextField()
    time_control = TextField(null=True)
    is_rated = BooleanField()
    cycles = IntegerField()
    rounds = IntegerField(null=True)
    round = IntegerField()
    pause_seconds = IntegerField(null=True)
    join_code = TextField(null=True)
    changes = IntegerField()
    scored = IntegerField()
    kind = TextField()
    is_length_chosen = BooleanField()
    is_held = BooleanField()
    frozen_until = TextField(null=True)
    variant = TextField()
    concurrency = IntegerField()
    sprt_elo0 = FloatField(null=True)
    sprt_elo1 = FloatField(null=True)
    sprt_pairs = IntegerField()
    sprt_llr = FloatField()
    sprt_verdict = TextField(null=True)

    class Meta:
        table_name = "tournaments"


class Pairing(Model):
    id = IntegerField(primary_key=True)
    tournament = ForeignKeyField(Tournament)
    round = IntegerField()
    white_account = ForeignKeyField(Account)
    black_account = ForeignKeyField(Account)
    start_fen = TextField()
    is_void = BooleanField()
    ruling = TextField(null=True)
    is_forfeit = BooleanField()
    is_wooden = BooleanField()
    is_taken_back = BooleanField()
    sort_id = IntegerField(null=True)

    class Meta:
        table_name = "pairings"


class Entry(Model):
    tournament = ForeignKeyField(Tournament)
    account = ForeignKeyField(Account)
    number = IntegerField()
    rating = IntegerField(null=True)
    is_withdrawn = BooleanField()
    is_wooden = BooleanField()
    place = IntegerField(null=True)
    buchholz = FloatField(null=True)
    sonneborn_berger = FloatField(null=True)

    class Meta:
        table_name = "entries"
        primary_key = CompositeKey("tournament", "account")


class Bye(Model):
    tournament = ForeignKeyField(Tournament)
    account = ForeignKeyField(Account)
    round = IntegerField()
    points = FloatField()

    class Meta:
        table_name = "byes"
        primary_key = CompositeKey("tournament", "account", "round")


class WoodenBoardNumber(Model):
    tournament = ForeignKeyField(Tournament)
    number = IntegerField()

    class Meta:
        table_name = "wooden_boards"
        primary_key = CompositeKey("tournament", "number")


class Game(Model):
    id = IntegerField(primary_key=True)
    public_id = TextField()
    status = TextField()
    white_name = TextField()
    white_account = ForeignKeyField(Account, null=True)
    white_via = TextField()
    white_time = TextField(null=True)
    white_archived = BooleanField()
    black_name = TextField(null=True)
    black_account = ForeignKeyField(Account, null=True)
    black_via = TextField(null=True)
    black_time = TextField(null=True)
    black_archived = BooleanField()
    is_open = BooleanField()
    is_invitation = BooleanField()
    is_transient = BooleanField()
    start_fen = TextField()
    fen = TextField()
    plies = IntegerField()
    result = TextField(null=True)
    termination = TextField(null=True)
    rating_due = BooleanField()
    pairing = ForeignKeyField(Pairing, null=True)
    import_key = TextField(null=True)
    created_at = TextField()
    started_at = TextField(null=True)
    ended_at = TextField(null=True)
    host_color = TextField()
    host_side = TextField()
    is_rated = BooleanField()
    white_can = TextField()
    black_can = TextField()
    first_move_seconds = IntegerField(null=True)
    turn_began = FloatField()
    takebacks = IntegerField()
    rematch_of = IntegerField(null=True)
    computer_level = IntegerField(null=True)
    variant = TextField()

    class Meta:
        table_name = "games"


class Move(Model):
    game = ForeignKeyField(Game)
    ply = IntegerField()
    uci = TextField()
    clock_ms = IntegerField(null=True)
    played_at = TextField(null=True)

    class Meta:
        table_name = "moves"
        primary_key = CompositeKey("game", "ply")


class PendingPromotion(Model):
    game = ForeignKeyField(Game, primary_key=True)
    from_square = TextField(null=True)
    to_square = TextField()

    class Meta:
        table_name = "pending_promotions"


class DrawOffer(Model):
    game = ForeignKeyField(Game, primary_key=True)
    offered_by = TextField()
    lapses_at = TextField()

    class Meta:
        table_name = "draw_offers"


class TakebackOffer(Model):
    game = ForeignKeyField(Game, primary_key=True)
    offered_by = TextField()

    class Meta:
        table_name = "takeback_offers"


class DeclinedOffer(Model):
    game = ForeignKeyField(Game)
    kind = TextField()
    offered_by = TextField()
    moves_left = IntegerField()

    class Meta:
        table_name = "declined_offers"
        primary_key = CompositeKey("game", "kind", "offered_by")


class TakenBack(Model):
    game = ForeignKeyField(Game)
    takeback = IntegerField()
    ply = IntegerField()
    uci = TextField()
    fen = TextField()

    class Meta:
        table_name = "taken_back"
        primary_key = CompositeKey("game", "takeback", "ply")


class Evaluation(Model):
    game = ForeignKeyField(Game)
    ply = IntegerField()
    best_uci = TextField(null=True)
    centipawns = IntegerField(null=True)
    mate = IntegerField(null=True)
    white_share = FloatField()

    class Meta:
        table_name = "evaluations"
        primary_key = CompositeKey("game", "ply")


class RemovedGame(Model):
    id = IntegerField(primary_key=True)
    public_id = TextField()
    had_started = BooleanField()

    class Meta:
        table_name = "removed_games"


class LegacyFolder(Model):
    id = IntegerField(primary_key=True)
    path = TextField(unique=True)
    used_at = TextField(null=True)

    class Meta:
        table_name = "legacy_folders"


class FolderState(Model):
    game = ForeignKeyField(Game)
    folder = ForeignKeyField(LegacyFolder)
    plies = IntegerField(null=True)
    takebacks = IntegerField()
    offered_by = TextField(null=True)
    white_archived = BooleanField()
    black_archived = BooleanField()

    class Meta:
        table_name = "folder_states"
        primary_key = CompositeKey("game", "folder")


class EarlierMoves(Model):
    game = ForeignKeyField(Game)
    part = IntegerField()
    start_fen = TextField()
    moves = TextField()

    class Meta:
        table_name = "earlier_moves"
        primary_key = CompositeKey("game", "part")


class ExportedPassword(Model):
    digest = TextField(primary_key=True)
    account = ForeignKeyField(Account)

    class Meta:
        table_name = "exported_passwords"


class ImportedPassword(Model):
    name = TextField()
    account = ForeignKeyField(Account)
    password_hash = TextField()

    class Meta:
        table_name = "imported_passwords"
        primary_key = CompositeKey("account", "name", "password_hash")


class MissingAccount(Model):
    account = ForeignKeyField(Account)
    folder = ForeignKeyField(LegacyFolder)

    class Meta:
        table_name = "missing_accounts"
        primary_key = CompositeKey("account", "folder")


class GameTag(Model):
    game = ForeignKeyField(Game)
    position = IntegerField()
    name = TextField()
    value = TextField()

    class Meta:
        table_name = "game_tags"
        primary_key = CompositeKey("game", "position")


class Rating(Model):
    account = ForeignKeyField(Account)
    number = IntegerField()
    game = ForeignKeyField(Game, null=True)
    rating = FloatField()
    deviation = FloatField()
    volatility = FloatField()
    played_at = TextField(null=True)

    class Meta:
        table_name = "ratings"
        primary_key = CompositeKey("account", "number")


class RatingToCorrect(Model):
    id = IntegerField(primary_key=True)
    game = ForeignKeyField(Game)

    class Meta:
        table_name = "ratings_to_correct"


class LatestRating(Model):
    account_id = IntegerField(primary_key=True)
    number = IntegerField()
    rating = FloatField()

    class Meta:
        table_name = "latest_ratings"


class Chess960Rating(Rating):
    class Meta:
        table_name = "chess960_ratings"
        primary_key = CompositeKey("account", "number")


class LatestChess960Rating(LatestRating):
    class Meta:
        table_name = "latest_chess960_ratings"


class ServerState(Model):
    id = IntegerField(primary_key=True)
    play_seconds = FloatField()
    is_chat_off = BooleanField()
    club_name = TextField()
    notice = TextField()

    class Meta:
        table_name = "server_state"


class AuditEntry(Model):
    id = IntegerField(primary_key=True)
    organiser = ForeignKeyField(Account, null=True)
    act = TextField()
    account = ForeignKeyField(Account, null=True)
    detail = TextField()
    done_at = TextField()

    class Meta:
        table_name = "acts"


class QueuedCommand(Model):
    id = IntegerField(primary_key=True)
    action = TextField()
    arguments = TextField()
    answer = TextField(null=True)
    result = TextField(null=True)
    created_at = TextField()

    class Meta:
        table_name = "orders"


class BarredPlayer(Model):
    tournament = ForeignKeyField(Tournament)
    account = ForeignKeyField(Account)

    class Meta:
        table_name = "barred_players"
        primary_key = CompositeKey("tournament", "account")


class SchoolClass(Model):
    id = IntegerField(primary_key=True)
    name = TextField()

    class Meta:
        table_name = "classes"


class ClassMember(Model):
    school_class = ForeignKeyField(SchoolClass, column_name="class_id")
    account = ForeignKeyField(Account)

    class Meta:
        table_name = "class_members"
        primary_key = CompositeKey("school_class", "account")


class ChallengeAnswer(Model):
    id = IntegerField(primary_key=True)
    host = ForeignKeyField(Account)
    guest = ForeignKeyField(Account)
    public_id = TextField()
    is_accepted = BooleanField()

    class Meta:
        table_name = "challenge_answers"


class Block(Model):
    account = ForeignKeyField(Account)
    blocked = ForeignKeyField(Account)

    class Meta:
        table_name = "blocks"
        primary_key = CompositeKey("account", "blocked")


class ChatReport(Model):
    id = IntegerField(primary_key=True)
    reporter = ForeignKeyField(Account)
    reported = ForeignKeyField(Account)
    reported_at = TextField()
    reported_name = TextField(null=True)

    class Meta:
        table_name = "chat_reports"


class HeldLine(Model):
    account_id = IntegerField()
    blocked_id = IntegerField()
    number = IntegerField()
    is_by_blocker = BooleanField()
    text = TextField()

    class Meta:
        table_name = "held_lines"
        primary_key = CompositeKey("account_id", "blocked_id", "number")


class ReportedLine(Model):
    report = ForeignKeyField(ChatReport)
    number = IntegerField()
    is_by_reporter = BooleanField()
    text = TextField()

    class Meta:
        table_name = "reported_lines"
        primary_key = CompositeKey("report", "number")
