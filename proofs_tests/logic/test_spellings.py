"""Formulas as people type them: what is read, and what a refusal advises."""

import math
import pickle
from datetime import timedelta

import numpy as np
import pytest

from stlgo import StlgoError, Trace, evaluate, instances, logic, parse
from stlgo.logic.text.spellings import INFIXES, PREFIXES
from stlgo.results import cautions
from stlgo.semantics.subformulas import Plan
from support import lone, minmax_values

PRINTED = r"""
[]_[0,5] (a => <>_(0,3] b)                 :: always[0,5] (a -> eventually[1,3] b)
alw_[0:5](EV_{[0,2 Seconds)} ~p);          :: always[0,5] eventually[0,2s) not p
\Box_{[0..5]} (x \geq −1 \land \neg p)     :: always[0,5] (x >= -1 and not p)
∀ ◇[0,∞) a ≠ b                             :: forall eventually a != b
g[0,Inf] p 𝒰(1,4) q                        :: always p until[2,3] q
G(0,5s] p                                  :: always[1 step,5s] p
X Y sX sY p                                :: next prev eventually[1,1] once[1,1] p
RISE(p) W[0,2] Fall(q or r)                :: rise(p) unless[0,2] fall(q or r)
p xor q and r iff s                        :: not (p <-> q and r) <-> s
not 0 < x^2 <= 4                           :: not (0 < x^2 and x^2 <= 4)
-2**x^-y * 3 > (-2)^(x + 1)                :: -2^x^-y * 3 > (-2)^(x + 1)
POW(pow(x, 2), y) > LN(norm(x, y))         :: (x^2)^y > log(hypot(x, y))
world.a.b > robot.in.x                     :: world.`a.b` > `robot.in.x`
FA G p and EX (x > 0)                      :: forall always p and exists x > 0
ex W - x > 0                               :: ex unless (-x > 0)
FA xor U > 0                               :: not (FA <-> `U` > 0)
FA ex - fa > EX                            :: forall ex - fa > EX
In[1,4]{exists a, b} Out[1,2]{∀ a, b} p    :: in[1,4]{any a, b} out[1,2]{all a, b} p
in[1,4]{forall `a b`, c within [0,1]} p    :: in[1,4]{all `a b`, c within [0,1]} p
in[1,4]{ex within [0,1]} out[0,1]{fa} p    :: in[1,4]{ex within [0,1]} out[0,1]{fa} p
in[1,4]{any ex, fa where x > 0} p          :: in[1,4]{any ex, fa where x > 0} p
In[1,3){ANY a, b} p                        :: in[1,2]{any a, b} p
p Reach(0,3 hops]{by by hops} q            :: p reach[1,3]{by} q
escape{g within [0,1] by weight} p         :: escape{g by weight within [0,1]} p
somewhere[0,1){g by weight} p              :: somewhere[0,0.9999999999999999]{g by weight} p
steps[2 steps,200/3%]{LAST} p              :: steps[2,200/3%]{last [0,inf]} p
next W > 0                                 :: next W > 0
next W p                                   :: next unless p
next(-x > 0)                               :: next (-x > 0)
prev(x) > 0                                :: prev x > 0
"""
REFUSED = """
F<=10 p                :: `eventually[0,10]`
F < 3                  :: `F` in backquotes
p U>5s q               :: `until(5s,inf]`
G[5] p                 :: `always[0,5]` up to then, or `always[5,5]`
G_{0,5} p              :: `always[0,5]`
G[1,3.5] p             :: [1s,3.5s]
G[0,1m] p              :: 1min
G[0,0) p               :: is empty
G[-5,0] p              :: once
G[0,1e999] p           :: between 0 and 1e30
X_[0,1] p              :: `always[0,1]` or `eventually[0,1]`
W p                    :: `next p`
prev(x) < x            :: cannot move one number
x - prev(x) > 0        :: cannot move one number
rise(x) > 0            :: a number is needed
p or q xor r           :: `(p or q) xor r`
p xor q -> r           :: needs parentheses
a > 0 ^ b > 0          :: ** for a power
p ^ q                  :: `xor`
a < b > c              :: `(a < b and b > c)`
x => 5                 :: `x >= 5`
x in [0,5)             :: `0 <= x < 5`
2 * |a - b| < 1        :: abs(a - b)
norm(x, 1) < 1         :: hypot
log(x, 2) < 1          :: log(x) / log(b)
h(x) > 0               :: unknown function
x(t) > 0               :: without (t)
left wheel speed > 3   :: `left wheel speed`
x > 1 // 2             :: #
p; q                   :: `and`
escape(hop)[1,2] p     :: `escape[1,2]{g}`
escape[0,2.5]{g} p     :: {g by weight}
escape{g} forall p     :: about the system
steps[1,2] p           :: {next [0,10]}
agents(50%,100%] p     :: [0%,50%]
∀i p                   :: binds no variable
"""


def rows(table):
    return [[cell.strip() for cell in row.split("::")] for row in table.strip().splitlines()]


@pytest.mark.parametrize(("text", "printed"), rows(PRINTED))
def test_it_is_read_and_printed_in_our_one_form(text, printed):
    assert str(parse(text)) == printed
    assert parse(printed) == parse(text)


@pytest.mark.parametrize(("text", "advice"), rows(REFUSED))
def test_a_refusal_shows_the_right_spelling(text, advice):
    with pytest.raises(StlgoError) as refusal:
        parse(text)
    assert advice in str(refusal.value).splitlines()[0]


@pytest.mark.parametrize("text", ["asin(x) > 0", "G[0,1m] p", "G[0,1w] p", "x in y", "p nor q"])
def test_a_near_word_with_another_meaning_is_never_offered(text):
    with pytest.raises(StlgoError) as refusal:
        parse(text)
    assert "did you mean" not in str(refusal.value).lower()


def test_every_synonym_is_its_word_in_either_case():
    frames = dict.fromkeys(PREFIXES.values(), "{} (p)") | dict.fromkeys(INFIXES.values(), "p {} q")
    frames |= dict.fromkeys("+-*/^", "x {} y > 0")
    frames |= dict.fromkeys(("always", "eventually", "once", "historically"), "{}[0,1] p")
    for spelling, word in (PREFIXES | INFIXES).items():
        if spelling != word:
            frame = frames[word].format
            assert parse(frame(spelling.upper())) == parse(frame(word)), spelling
            assert spelling in "xy" or parse(frame(spelling)) == parse(frame(word)), spelling


@pytest.mark.parametrize("engine", ["plain", "numpy"])
def test_the_functions_have_their_usual_values(engine):
    x = logic.signal("x")
    built = -(x**2) + 2**x + x.exp() + x.log() + x.sin() * x.cos() + x.tan() + x.atan2(3) >= 0
    text = "-x^2 + 2^x + exp(x) + log(x) + sin(x) * cos(x) + tan(x) + atan2(x, 3) >= 0"
    assert built == parse(text)
    v = 0.5
    sums = math.exp(v) + math.log(v) + math.sin(v) * math.cos(v) + math.tan(v) + math.atan2(v, 3)
    result = evaluate(built, lone(x=[v]), instances.minmax(), engine=engine)
    assert result.value == pytest.approx(-v * v + 2**v + sums)
    with pytest.raises(StlgoError, match="undefined"):
        evaluate("x^0.5 > 0", lone(x=[-1]), instances.minmax(), engine=engine)
    gap = evaluate("x^0 > 0", lone(x=[math.nan]), instances.kleene(), engine=engine)
    assert gap.status == "inconclusive"


def test_an_open_end_with_a_unit_leaves_out_one_step():
    signals = {"x": np.random.default_rng(0).normal(size=(12, 2))}
    trace = Trace(signals, step_length=timedelta(milliseconds=500))
    formula = pickle.loads(pickle.dumps(parse("always(1s,3s) x > 0")))
    closed = minmax_values("always[1.5s,2.5s] x > 0", trace)
    assert minmax_values(formula, trace).tolist() == closed.tolist()
    with pytest.raises(StlgoError, match=r"\(1s,1500ms\) is empty"):
        minmax_values("always(1s,1.5s) x > 0", trace)


def test_the_advice_on_a_bare_window_of_a_count_can_be_pasted():
    trace = Trace({"x": [[1]] * 9}, step_length=timedelta(milliseconds=500))
    with pytest.warns(logic.StlgoWarning, match=r"`steps\[1,2\]\{last \[0,3 steps\]\}`"):
        cautions.warn(cautions.of_windows(Plan(parse("steps[1,2]{last [0,3]} p")), trace, False), 1)
