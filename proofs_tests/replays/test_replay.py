"""The replay: its data, and the page in Chromium."""

import base64
import json
import os
import re
import runpy
import shutil
import sys

import numpy as np
import pytest
from hypothesis import given
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import stlgo
from stlgo.engine.terms.on_numpy import NumpyTerms
from stlgo.explanations import reasons
from stlgo.explanations.reasons import Evidence
from stlgo.helpers.wording import value_text
from stlgo.instances import intervals, minmax
from stlgo.laws.strategies import formulas, traces
from stlgo.logic import always
from stlgo.plots import style
from stlgo.replays import contents, selection
from support import ROOT, command

IDS = ["</script><script>document.title='broken'</script>", "<!--<img src=x>", "$data\"&'", "dot"]
HEARD = "always forall in[1,inf]{comm} battery > 20"


def chain():
    """Each agent hears the next, and the last the first. The second runs low at steps 3 to 5."""
    battery = np.full((12, 4), 50.0)
    battery[3:6, 1] = 15, 5, 10
    battery[11, 3] = 30
    links = np.roll(np.eye(4), 1, axis=0)
    graphs = {"comm": stlgo.Graph.from_dense([links] * 12)}
    times = np.datetime64("2026-03-14T09:00") + np.arange(12)
    return stlgo.Trace({"battery": battery}, graphs, ids=IDS, times=times)


def replay_of(trace, *formulas, semantics=minmax):
    return stlgo.replay({text: stlgo.evaluate(text, trace, semantics()) for text in formulas})


def data_in(html):
    def unpacked(item):
        if "base64" in item:
            return np.frombuffer(base64.b64decode(item["base64"]), item["type"])
        return item

    text = re.search(r'type="application/json">(.*?)</script>', html)[1]
    return json.loads(text, object_hook=unpacked)


def test_the_data_has_the_traces_edges_and_the_bodys_verdicts():
    trace = chain()
    data = data_in(replay_of(trace, HEARD).html)
    (graph,), (formula,) = data["graphs"], data["formulas"]
    steps = np.repeat(np.arange(12), np.diff(graph["starts"]))
    assert np.array_equal([steps, graph["tails"], graph["heads"]], trace.graph("comm").edges()[:3])
    violated = formula["states"].reshape(12, 4) == contents.State.VIOLATED
    assert np.argwhere(violated).tolist() == [[3, 0], [4, 0], [5, 0]]
    assert (data["format"], data["agents"], data["notes"]) == (2, IDS, [])


def test_a_hundred_agents_for_500_steps_are_kept_whole_and_evaluated_once(tmp_path, monkeypatch):
    made, make = [], Evidence.__init__
    monkeypatch.setattr(Evidence, "__init__", lambda *all: made.append(make(*all)))
    monkeypatch.setattr(sys, "argv", ["replay", str(tmp_path / "run.html")])
    runpy.run_path(f"{ROOT}/examples/replay.py")
    html = (tmp_path / "run.html").read_text("utf-8")
    data = data_in(html)
    assert len(html) < 10e6
    assert len(data["frames"]) == 500
    assert len(data["graphs"][0]["tails"]) > 8 * 100 * 500
    assert len(made) == 3 < sum(len(formula["incidents"]) for formula in data["formulas"])


def test_a_large_run_keeps_what_surrounds_its_incidents_and_says_so(monkeypatch):
    monkeypatch.setattr(selection, "MOST_BYTES", 2000)
    monkeypatch.setattr(contents, "MOST_INCIDENTS", 2)
    level = np.ones((5000, 3))
    level[[1000, 3000, 4001], [0, 1, 2]] = -1, -2, -3
    data = data_in(replay_of(stlgo.Trace({"level": level}), "always forall level > 0").html)
    (formula,) = data["formulas"]
    assert [frame["step"] for frame in data["frames"]] == [*range(2997, 3004), *range(3997, 4006)]
    assert "16 of its 5000 steps" in data["notes"][0]
    assert (len(formula["incidents"]), formula["incidentCount"]) == (2, 3)
    assert (formula["map"]["cells"] == contents.State.VIOLATED).sum() == 3


def test_without_positions_linked_agents_stand_nearest():
    order = np.random.default_rng(0).permutation(20)
    ring = stlgo.Graph.from_edges([0] * 20, order, np.roll(order, 1), steps=1, agents=20)
    trace = stlgo.Trace({"battery": np.full((1, 20), 50.0)}, {"comm": ring})
    places = data_in(replay_of(trace, HEARD).html)["places"].reshape(20, 2)[order]
    nearest = np.linalg.norm(places[:, None] - places, axis=2).argsort(axis=1)[:, 1:3]
    assert set(((nearest - np.arange(20)[:, None]) % 20).flat) == {1, 19}


def test_positions_far_from_zero_stay_apart():
    trace = stlgo.Trace({"x": [[1e9, 1e9 + 0.5]], "y": [[-3.0, 4.0]]})
    assert data_in(replay_of(trace, "x > 0").html)["places"].tolist() == [0, 0, 0.5, 7]


def test_the_colours_are_those_of_the_plots():
    html = replay_of(chain(), HEARD).html
    for name in "satisfied", "violated", "inconclusive", "absent", "route":
        assert f"--{name}: {getattr(style, name.upper())};" in html


def test_what_cannot_be_replayed_is_refused():
    two = {name: stlgo.evaluate(HEARD, chain(), minmax()) for name in "ab"}
    for asked, advice in (two, "same Trace"), ({}, "dict of names"), ([two["a"]], "dict of names"):
        with pytest.raises(stlgo.StlgoError, match=advice):
            stlgo.replay(asked)
    with pytest.raises(stlgo.StlgoError, match=r"of shape \(12, 4, 2\)"):
        stlgo.replay(two["a"], positions=np.zeros((4, 2)))


def test_check_writes_a_replay_but_never_over_a_table(tmp_path):
    table, page = tmp_path / "run.csv", tmp_path / "run.html"
    table.write_text("t,id,x\n0,a,2\n1,a,-1\n")
    check = "check", table, "-f", "always forall x > 0", "--report"
    assert command(*check, page).exit_code == 1
    assert data_in(page.read_text("utf-8"))["formulas"][0]["incidents"][0]["worstStep"] == 1
    assert "would replace the input" in command(*check, table).output
    assert "written as .html" in command(*check, tmp_path / "other.csv").output
    assert "one trace" in command(*check, page, table).output
    assert table.read_text().startswith("t,id,x")


@pytest.mark.parametrize(("axes", "flags"), [("x,y", []), ("e,n", ["--position", "e,n"])])
def test_check_draws_positions_that_no_formula_reads(axes, flags, tmp_path):
    """The violation is at a gap in a position, which must not make the agent absent."""
    table, page = tmp_path / "run.csv", tmp_path / "run.html"
    table.write_text(f"t,id,{axes},level\n0,a,0,0,1\n1,a,,3,-1\n2,a,4,5,1\n")
    check = "check", table, "-f", "always forall level > 0", "--missing", "absent"
    assert command(*check, *flags, "--report", page).exit_code == 1
    places = data_in(page.read_text("utf-8"))["places"]
    np.testing.assert_array_equal(places, [0, 0, np.nan, np.nan, 4, 5])


def numbers_in(curve):
    return curve["offset"] + curve["values"].astype(float)


def traffic():
    rules = stlgo.logic.parse_spec((ROOT / "examples/traffic.stlgo").read_text())
    trace = runpy.run_path(f"{ROOT}/examples/traffic.py")["drive"]()
    results = {name: stlgo.evaluate(rule, trace, minmax()) for name, rule in rules.items()}
    return trace, stlgo.replay(results)


def test_the_data_has_each_signal_that_is_read_with_its_thresholds():
    signals = {
        "x": [[1e9, 1e9 + 0.5]],
        "role": [["b", "a"]],
        "ok": [[True, False]],
        "unread": [[0, 0]],
    }
    trace = stlgo.Trace(signals, world={"wind": [3]})
    data = data_in(replay_of(trace, 'x > -2 and 5 > world.wind and (ok or role == "a")').html)
    found = {each["name"]: (numbers_in(each).tolist(), each["levels"]) for each in data["signals"]}
    assert found == {
        "x": ([1e9, 1e9 + 0.5], []),
        "world.wind": ([3], []),
        "ok": ([1, 0], ["false", "true"]),
        "role": ([1, 0], ["a", "b"]),
    }
    assert [each["thresholds"] for each in data["formulas"][0]["reads"]] == [[-2], [5], [], []]


@pytest.mark.parametrize(
    ("times", "ticks"), [(None, ["step 0", "step 1", "step 2"]), ([0, 0.5, 1], ["0", "0.5", "1"])]
)
def test_an_axis_counts_steps_or_times_and_never_both(times, ticks):
    trace = stlgo.Trace({"x": np.ones((3, 1))}, times=times)
    data = contents.contents({"f": stlgo.evaluate("always forall x > 0", trace, minmax())}, None)
    assert [tick["text"] for tick in data["ticks"]] == ticks


def test_a_pair_keeps_its_names_its_true_times_and_both_sides_of_its_comparison():
    trace, replay = traffic()
    gap, _, jerk = data_in(replay.html)["formulas"]
    (incident,), (closest,) = gap["incidents"], jerk["incidents"]
    assert gap["body"].endswith("and not just_cut_in} gap >= 1.5 * v[self]")
    assert gap["names"][0] == "gap = x - x[self]"
    assert incident["when"] == "steps 43 to 59 (time 21.5s to 29.5s)"
    (truck, van, *_), speed = trace.signals["x"].T, trace.signals["v"][:, 1]
    left, right = map(numbers_in, incident["sides"]["curves"])
    assert (left, right) == (pytest.approx(truck - van), pytest.approx(1.5 * speed))
    assert (closest["kind"], closest["agent"], closest["worst"]) == ("closest", 1, "+1.45209")


@given(formulas(members=True, depth=2), traces())
def test_any_formula_has_a_replay_whose_first_story_has_its_value(formula, trace):
    try:
        result = stlgo.evaluate(always(formula, 0, 2), trace, minmax())
    except stlgo.StlgoError:
        return
    stories = data_in(stlgo.replay(result).html)["formulas"][0]["incidents"]
    assert stories or result.value == np.inf
    for story in stories:
        assert story["claim"]["value"] == story["worst"]
        assert not story["caveat"]
    assert not stories or value_text(result.value) in [story["worst"] for story in stories]


def test_a_predicate_on_pairs_is_read_once_however_many_incidents_there_are(monkeypatch):
    trace, readers = chain(), []
    result = stlgo.evaluate(
        "always forall in[1,inf]{comm} battery > battery[self]", trace, minmax()
    )
    monkeypatch.setattr(
        reasons, "NumpyTerms", lambda *a, **k: readers.append(0) or NumpyTerms(*a, **k)
    )
    assert len(data_in(stlgo.replay(result).html)["formulas"][0]["incidents"]) > len(readers) == 1


class Page:
    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder

    def open(self, html):
        path = self.folder / f"{len(os.listdir(self.folder))}.html"
        path.write_text(html, "utf-8")
        self.driver.get(path.as_uri())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def text(self, selector):
        return "\n".join(each.get_property("textContent") for each in self.all(selector))

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def swarm(self):
        return self.driver.execute_script("return document.getElementById('swarm').toDataURL()")


@pytest.fixture(scope="module")
def chromium():
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("the replay is tested in a browser: put chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["headless", "no-first-run", "window-size=1280,900"]
    unused = "gpu", "quic", "background-networking", "component-update", "sync", "dev-shm-usage"
    flags += [f"disable-{part}" for part in unused]
    flags.append("disable-features=IsolateSandboxedIframes")  # which the driver cannot enter
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("no-sandbox")  # as root it does not start otherwise
    for flag in flags:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


@pytest.fixture
def page(chromium, tmp_path):
    yield Page(chromium, tmp_path)
    assert chromium.get_log("browser") == []


def test_a_click_on_an_incident_gives_who_when_and_why(page):
    recovers = "always forall eventually[0,2 steps] battery > 40"
    idle = "always forall (battery > 99 -> battery < 0)"
    page.open(replay_of(chain(), idle, recovers, HEARD).html)
    assert page.text(".badge").split() == ["vacuous", "violated", "violated"]
    assert ["at the end" in row.text for row in page.all("#incidents .row")] == [False, True]
    page.all("#incidents .row")[1].click()
    assert page.text("#now") == "step 11 (time 2026-03-14 09:11)"
    assert "may be no violation" in page.text("#why")

    page.all("#formulas .row")[2].click()
    assert page.text("#now") == "step 4 (time 2026-03-14 09:04)"
    assert page.text("#incidents b") == f"agent {IDS[0]}"
    assert page.text(".deciders") == f"▲ Caused by agent {IDS[1]}."
    assert page.text(".claim b").split() == ["-15", "-15"]
    assert page.driver.execute_script("return marked()") == [0, 1]
    assert (page.driver.title, len(page.all("script")), page.all("img")) == ("Replay", 2, [])

    page.all("#formulas .row")[0].click()
    assert "battery > 99 never held" in page.text("#why")


def test_the_keys_move_and_play(page):
    page.open(replay_of(chain(), "always forall battery > 40").html)
    violated = page.swarm()
    page.press(Keys.RIGHT, Keys.RIGHT)
    assert page.text("#now").startswith("step 6 ")
    assert page.swarm() != violated
    assert page.text("#why-step").startswith("at step 4 ")
    assert page.all("#back")[0].is_displayed()
    page.press(Keys.DOWN, Keys.LEFT)
    assert page.text("#now").startswith("step 10 ")
    page.press("p")
    WebDriverWait(page.driver, 20, 0.1).until(lambda _: page.text("#now").startswith("step 11 "))


def test_pointing_at_an_agent_gives_its_values_and_its_curve(page):
    page.open(replay_of(chain(), HEARD).html)
    x, y = page.driver.execute_script("return pixels()[3]")
    (swarm,) = page.all("#swarm")
    from_middle = x - swarm.size["width"] / 2, y - swarm.size["height"] / 2
    webdriver.ActionChains(page.driver).move_to_element_with_offset(swarm, *from_middle).perform()
    assert page.text("#values") == "dotbattery 50"
    assert page.text("#inks > span").endswith("dot")
    assert page.text("#charts code") == "battery against 20 (dashed)"


def test_incidents_are_sorted_filtered_and_one_tab_stop_and_the_address_leads_back(page):
    level = np.ones((9, 3))
    level[1, 0], level[3:7, 1], level[8, 2] = -2, -1, -3
    trace = stlgo.Trace({"level": level}, ids=["ant", "b&e@e", "cob"])
    page.open(replay_of(trace, "always forall level > -9", "always forall level > 0").html)
    assert page.text("#incidents b").split()[1::2] == ["cob", "ant", "b&e@e"]
    assert len(page.all("#incidents .row[tabindex='0']")) == 1
    Select(page.all("#order")[0]).select_by_value("longest")
    assert page.text("#incidents b").split()[1] == "b&e@e"
    page.all("#filter")[0].send_keys("B&")
    (row,) = page.all("#incidents .row")
    row.click()
    page.press(Keys.RIGHT)
    WebDriverWait(page.driver, 20, 0.05).until(lambda _: page.driver.current_url.endswith("step=4"))
    address = page.driver.current_url
    page.driver.get("about:blank")
    page.driver.get(address)
    assert page.text("#incidents [aria-current=true] b") == "agent b&e@e"
    assert page.text("#now") == "step 4"
    page.all("#formulas .row")[0].click()
    assert "agent cob comes closest to failing at step 8" in page.text("#why")


def test_the_filter_takes_a_whole_name_first_and_a_cut_list_says_so(page, monkeypatch):
    monkeypatch.setattr(contents, "MOST_INCIDENTS", 3)
    trace = stlgo.Trace({"level": [[-4.0, -3, -2, -1]]}, ids=["2", "12", "21", "7"])
    page.open(replay_of(trace, "always forall level > 0").html)
    assert page.text("#incidents > :first-child").startswith("Only 3 of the worst")
    for typed, found in ("1", ["12", "21"]), ("2", ["2"]), ("agent 2", ["2"]):
        page.all("#filter")[0].clear()
        page.all("#filter")[0].send_keys(typed)
        assert page.text("#incidents b").split()[1::2] == found


def test_the_page_has_the_readers_warnings_and_the_error_bars(page, tmp_path):
    (log := tmp_path / "log.csv").write_text("t,agent,v\n0,a,1\n1,a,\n2,a,3\n")
    trace = stlgo.load(log, missing="absent", errors={"v": 0.25}, uses=["v"])
    page.open(replay_of(trace, "always forall v > 2", semantics=intervals).html)
    assert page.text("#notes details p") == "the reading drops 1 of 3 samples"
    page.driver.execute_script("pointAt(0)")
    assert page.text("#values") == "av 1 ± 0.25"
    assert "without their error bars" in page.text("#why")
    ends = "[endText(3.5, 0.34, {}), endText(1000000.26, 0.5, {}), endText(Math.PI, 0, {})]"
    assert page.driver.execute_script(f"return {ends}") == ["3.5", "1000000.26", "3.14159"]


def test_each_violated_rule_of_a_conjunction_has_its_own_incidents(page):
    trace = stlgo.Trace({"level": [[1.0, 1], [1, -1], [9, 1]]}, ids=["ant", "bee"])
    rules = (f"always forall level {bound}" for bound in ("> 0", "> -5", "< 5"))
    page.open(replay_of(trace, " and ".join(rules)).html)
    assert page.text("#formulas b").split("\n") == ["part 1 of formula 1", "part 3 of formula 1"]
    assert page.driver.execute_script("return [0, 1, 2].map(causesIn)") == [[], [], [0]]
    page.all("#formulas .row")[2].click()
    assert (page.text("#incidents b"), page.text("#now")) == ("agent ant", "step 2")


def test_on_a_phone_the_slider_is_in_view_and_nothing_is_too_wide(page):
    phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        page.open(traffic()[1].html)
        where = "[byId('slider').getBoundingClientRect().bottom, document.body.scrollWidth]"
        bottom, width = page.driver.execute_script(f"return {where}")
    finally:
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert (bottom <= 800, width) == (True, 390)


def test_the_policy_forbids_loading_anything(page):
    page.open(replay_of(chain(), HEARD).html)
    fetched = "return fetch('data:,text').then(() => 'loaded', () => 'refused')"
    assert page.driver.execute_script(fetched) == "refused"
    assert "Content Security Policy" in str(page.driver.get_log("browser"))


def test_unknown_samples_are_not_explained(page):
    trace = stlgo.Trace({"x": [[1.0, np.nan], [-1.0, 1.0]], "y": np.zeros((2, 2))})
    page.open(replay_of(trace, "always forall x > 0", semantics=intervals).html)
    assert "unknown samples cannot be explained" in page.text("#why")


def test_a_notebook_shows_it_in_a_sandbox(page):
    page.open(replay_of(chain(), "always exists battery < 20")._repr_html_())
    (frame,) = page.all("iframe[sandbox='allow-scripts']")
    page.driver.switch_to.frame(frame)
    assert page.text("#incidents b") == "the system\nthe system"
    assert IDS[0] in page.text(".deciders")
