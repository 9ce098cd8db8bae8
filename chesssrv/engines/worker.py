"""A thinking process. It answers questions from standard input until that closes, and then ends with its engine.

It is a program of its own because python-chess drives an engine with threads and asyncio, which gevent breaks.
"""

import json
import os
import sys
from contextlib import ExitStack

import chess
import chess.engine

from chesssrv.engines import beginner
from chesssrv.engines.messages import Question, Verdict

_LOWEST_PRIORITY = 19
_START_SECONDS = 20


def main(command: list[str]) -> None:
    os.nice(_LOWEST_PRIORITY)
    with ExitStack() as stack:
        engine = None
        for line in sys.stdin:
            question = Question(*json.loads(line))
            board = chess.Board(question.fen)
            for uci in question.moves:
                board.push_uci(uci)
            if question.depth is None:
                verdict = Verdict(beginner.choose(board, question.seconds).uci())
            else:
                engine = engine or stack.enter_context(
                    chess.engine.SimpleEngine.popen_uci(command, timeout=_START_SECONDS)
                )
                verdict = _consult(engine, board, question)
            print(json.dumps(verdict), flush=True)


def _consult(engine: chess.engine.SimpleEngine, board: chess.Board, question: Question) -> Verdict:
    option = engine.options.get("Skill Level")
    skill = {option.name: min(max(question.skill, option.min or 0), option.max or 20)} if option else {}
    limit = chess.engine.Limit(time=question.seconds, depth=question.depth)
    played = engine.play(board, limit, info=chess.engine.INFO_SCORE, options=skill)
    move = played.move.uci() if played.move else None
    if "score" not in played.info:
        return Verdict(move)
    score = played.info["score"].white()
    return Verdict(move, score.score(), score.mate(), score.wdl(model="lichess").expectation())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (chess.engine.EngineError, OSError) as error:
        print(json.dumps(str(error) or "it does not answer in UCI"), flush=True)
