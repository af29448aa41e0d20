"""Every spelling that is read, beside the one that is printed."""

import unicodedata

KEYWORDS = frozenset(
    {"true", "false", "inf", "not", "and", "or", "until", "since", "until_open", "since_open"}
    | {"eventually", "always", "once", "historically", "in", "out", "any", "all", "within"}
    | {"exists", "forall", "agent", "agents", "world", "G", "F", "H", "O", "U", "S"}
)
"""Spelt exactly so, these are words wherever a word may stand. Any other spelling is a word only
where no name can stand, so a new one takes no name from anybody. Never add to this set."""

# Our spelling, then its synonyms. Letter case does not matter.
_TABLE = {
    "prefix": r"""
        not           ! ~ ¬ \neg \lnot
        always        G [] alw globally □ ◻ ☐ \Box \square
        eventually    F <> ev finally ◇ ◊ ♢ ⋄ \Diamond \lozenge
        historically  H hist ■ ⊟
        once          O ◆ ⧫
        next          X weak_next ○ ◯ \bigcirc
        prev          Y previous previously weak_prev
        s_next        sX strong_next
        s_prev        sY s_previous strong_prev
        rise
        fall
        steps
        in
        out
        somewhere
        everywhere
        escape
        exists        EX ∃ \exists
        forall        FA ∀ \forall
        agents
        agent
        any
        all
    """,
    "infix": r"""
        and           & && /\ ∧ \land \wedge
        or            | || \/ ∨ \lor \vee
        xor           ⊕ ⊻ \oplus
        ->            implies => --> ==> → ⇒ ⟶ ⟹ \to \rightarrow \implies
        <->           iff equiv <=> <--> <==> ↔ ⇔ ⟷ ⟺ \leftrightarrow \iff
        until         U
        since         S
        until_open
        since_open
        unless        W weak_until
        release       R releases
        reach
        within
        by
        <
        >
        <=            ≤ ⩽ ≦ \le \leq
        >=            ≥ ⩾ ≧ \ge \geq
        ==
        !=            !== ~= ≠ \ne \neq
        +
        -             −
        *             × · ⋅ \cdot \times
        /             ÷
        ^             **
    """,
    "constant": r"""
        true          ⊤ \top
        false         ⊥ \bot
        inf           infinity infty ∞ \infty
    """,
    "other": """
        world
        last
        where
        weight        weights
        hops          hop
    """,
    "function": """
        log           ln
        hypot         norm
        atan2         arctan2
        pow           power
        mean          avg average
    """,
    "unit": """
        steps         step sample samples
        hops          hop
        ns            nsec nanosecond nanoseconds
        us            μs usec microsecond microseconds
        ms            msec msecs millisecond milliseconds
        s             sec secs second seconds
        min           mins minute minutes
        h             hr hrs hour hours
        d             day days
    """,
}


def folded(spelling: str) -> str:
    """Without its letter case or typeface, so that a paper's script U is a u."""
    return unicodedata.normalize("NFKC", spelling).casefold()


def _synonyms(part: str) -> dict[str, str]:
    rows = map(str.split, _TABLE[part].splitlines())
    return {folded(spelling): row[0] for row in rows for spelling in row}


PREFIXES, INFIXES, CONSTANTS = map(_synonyms, ("prefix", "infix", "constant"))
WORDS = PREFIXES | INFIXES | CONSTANTS | _synonyms("other")
FUNCTION_NAMES, UNIT_NAMES = map(_synonyms, ("function", "unit"))
