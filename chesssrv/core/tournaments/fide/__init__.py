"""FIDE's rules for pairings and tie-breaks, and its report file. The rules are all the gacrux library's."""
