"""What a thinking process runs: the built-in opponent, or a UCI engine that it starts on first use."""

from functools import cache

import chess
import chess.engine

from chesssrv.engines import built_in
from chesssrv.engines.messages import EngineAnswer, EngineRequest
from chesssrv.engines.uci_errors import explaining_engine_errors, require_variant
from chesssrv.rules.board import make_board

_START_SECONDS = 20


@explaining_engine_errors()
def think(command: tuple[str, ...], request: EngineRequest) -> EngineAnswer:
    board = make_board(request.fen, request.moves, request.variant)
    if request.depth is None:
        return EngineAnswer(built_in.choose(board, request.seconds).uci())
    return _consult(_running_engine(command), board, request)


@cache
def _running_engine(command: tuple[str, ...]) -> chess.engine.SimpleEngine:
    return chess.engine.SimpleEngine.popen_uci(list(command), timeout=_START_SECONDS)


def _consult(engine: chess.engine.SimpleEngine, board: chess.Board, request: EngineRequest) -> EngineAnswer:
    require_variant(engine, board)
    option = engine.options.get("Skill Level")
    skill = {option.name: min(max(request.skill, option.min or 0), option.max or 20)} if option else {}
    limit = chess.engine.Limit(time=request.seconds, depth=request.depth)
    played = engine.play(board, limit, info=chess.engine.INFO_SCORE, options=skill)
    move = played.move.uci() if played.move else None
    if "score" not in played.info:
        return EngineAnswer(move)
    score = played.info["score"].white()
    return EngineAnswer(move, score.score(), score.mate(), score.wdl(model="lichess").expectation())
