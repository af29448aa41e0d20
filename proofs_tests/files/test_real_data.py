"""Four public data sets as they were saved, against answers worked out with plain loops."""

import csv
import json
import math
from collections import defaultdict
from datetime import datetime, timedelta

import pytest

from support import ROOT, command

DATA = ROOT.parent / "shared/data"
pytestmark = pytest.mark.skipif(
    not DATA.is_dir(), reason="the public data sets are not beside the project"
)


def verdicts(*arguments, warns=()):
    run = command("check", *arguments, "--json")
    assert run.exit_code in (0, 1), run.output
    said = run.stderr.splitlines()
    assert [part in line for part, line in zip(warns, said, strict=True)] == [True] * len(warns)
    return json.loads(run.stdout)["verdicts"]


def test_no_pedestrian_has_more_than_three_others_near():
    path, frames = DATA / "eth/biwi_eth_10fps.txt", defaultdict(list)
    for frame, _, *place in (map(float, line.split()) for line in path.read_text().splitlines()):
        frames[frame].append(place)
    expected = [
        all(sum(math.dist(a, b) <= 1.505 for b in frames[t]) <= 4 for a in frames[t])
        for t in range(780, int(max(frames)) + 1, 10)
    ]
    assert (
        verdicts(
            path,
            "--columns",
            "time,agent,x,y",
            "--graph",
            "near=radius:1.505",
            "-f",
            "forall in[0,3]{near} true",
        )
        == expected
    )


def test_contacts_between_two_departments():
    people, contacts = (
        DATA / "workplace/workplace_InVS_metadata.txt",
        DATA / "workplace/tij_InVS.dat",
    )
    department, rows = (
        dict(map(str.split, people.read_text().splitlines())),
        list(map(str.split, contacts.read_text().splitlines())),
    )
    expected = {
        (int(t) - int(rows[0][0])) // 20
        for t, a, b in rows
        if {department[a], department[b]} == {"DISQ", "DSE"}
    }
    found = verdicts(
        people,
        "--columns",
        "agent,dept",
        "--graph",
        f"met=undirected:{contacts}",
        "-f",
        'exists (dept == "DSE" and in[1,inf]{met} dept == "DISQ")',
    )
    assert {step for step, held in enumerate(found) if held} == expected != set()


def test_regions_with_much_travel_from_several_hot_spots():
    folder, expected = DATA / "england_covid", []
    regions = {
        row["name"]: row
        for row in csv.DictReader((folder / "england_labels.csv").read_text().splitlines())
    }
    for path in sorted((folder / "graphs").iterdir()):
        hot = defaultdict(set)
        for a, b, weight in csv.reader(path.read_text().splitlines()):
            if (
                a in regions
                and b in regions
                and float(weight) >= 1000
                and float(regions[a][path.stem[3:]]) > 50
            ):
                hot[b].add(a)
        expected.append(any(len(sources) >= 3 for sources in hot.values()))
    options = [
        "--value",
        "cases",
        "--graph",
        f"travel=file:{folder / 'graphs'}",
        "--unknown-agents",
        "drop",
    ]
    assert (
        verdicts(
            folder / "england_labels.csv",
            *options,
            "-f",
            "exists in[3,inf]{travel within [1000,inf]} cases > 50",
        )
        == expected
    )
    assert len(set(expected)) == 2


def test_buses_bunch():
    path = DATA / "liverpool_bus/route14_outbound.csv"
    given = [
        path,
        "--agent",
        "vehicle_id",
        "--graph",
        "near=radius:300",
        "-f",
        "exists in[1,inf]{near} true",
    ]
    rows = sorted(
        (
            datetime.fromisoformat(r["timestamp"]),
            r["vehicle_id"],
            float(r["latitude"]),
            float(r["longitude"]),
        )
        for r in csv.DictReader(path.read_text().splitlines())
    )
    warns = "1 of 8 agents start just after", "absent at", "drops 442 of 1,533 samples"
    found, expected = verdicts(*given, "--step", "30s", "--hold", "2min", warns=warns), []
    for step in range(len(found)):
        now = rows[0][0] + timedelta(seconds=30 * step)
        latest = {
            bus: (lat, lon * math.cos(math.radians(53.43)))
            for t, bus, lat, lon in rows
            if now - timedelta(minutes=2) <= t <= now
        }
        expected.append(
            any(
                111_195 * math.dist(latest[a], latest[b]) <= 300
                for a in latest
                for b in latest
                if a < b
            )
        )
    assert found == expected
    assert len(set(expected)) == 2
