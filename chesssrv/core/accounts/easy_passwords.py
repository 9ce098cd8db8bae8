"""Passwords that a child can copy from a slip: two short words and three digits, all in lower case."""

import secrets

_WORDS = """
    ant arm bag bank barn bath bean bear bed bee bike bird boat bone book boot box bus cake camp cap car cat cave
    chip city coat coin comb corn cow crab crow cup deer desk dish dog door drum duck egg face fan farm fern fig
    fire fish foot fork fox frog game gate gift goat hand harp hat hawk hen home horn hut ice ink jam jar jet jug
    key king kite kiwi knee map mask mint moon moth mug nest net nose note oak oven page park path paw pear pen
    pie pond pony rain ring road rock roof rook rope rose sand sea seed ship shoe shop sky snow soap sock soup star
    sun swan taxi tea tent tide town toy tree van vase wave web wind wing wood yak yard zoo
"""


def easy_password() -> str:
    # No 0 or 1, which are taken for letters.
    digits = "".join(secrets.choice("23456789") for _ in range(3))
    return "".join(secrets.SystemRandom().sample(_WORDS.split(), 2)) + digits
