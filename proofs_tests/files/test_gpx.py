"""Tracks and routes in GPX."""

import pytest

import stlgo
from stlgo.logic import StlgoError, StlgoWarning


def point(second, ele=5, more="", tag="trkpt", lat=50):
    time = "" if second is None else f"<time>2024-05-01T08:00:{second:02}Z</time>"
    return f'\n<{tag} lat="{lat}" lon="8"><ele>{ele}</ele>{time}{more}</{tag}>'


def track(name, *segments):
    inside = "".join(f"<trkseg>{each}</trkseg>" for each in segments)
    return f"<trk><name>{name}</name>{inside}</trk>"


def gpx(*parts):
    about = "<metadata><name>no agent</name><time>2020-01-01T00:00:00Z</time></metadata>"
    return f'<?xml version="1.0"?><!-- a walk --><gpx version="1.1">{about}{"".join(parts)}</gpx>'


def test_tracks_are_agents_and_their_segments_join(load, sure):
    text = gpx(
        point(9, tag="wpt"),
        track("007", point(0, 1, "<name>3</name>"), point(5, 2)),
        track("B &amp; b", point(0, 3, lat=50.001) + point(5, 4, lat=50.001)),
        f"<rte>{point(None, tag='rtept')}</rte>",
    )
    trace = load(text, graphs={"g": "distance"})
    assert (trace.ids, trace.signals["ele"].tolist()) == (("007", "B & b"), [[1, 3], [2, 4]])
    assert (trace.step_length.total_seconds(), set(trace.signals)) == (5, {"lat", "lon", "ele"})
    assert trace.graphs["g"].weights == pytest.approx([111.2] * 4, abs=0.1)


def test_numbers_in_extensions_are_signals(load, sure):
    more = (
        "<speed>2.5</speed><extensions><g:Point><g:hr>99</g:hr><g:mood>fine</g:mood></g:Point>"
        "<accel><x>1</x><y>2</y></accel><time>7</time></extensions>"
    )
    signals = load(gpx(track("", point(0, more=more) + point(1, more=more)))).signals
    assert [signals[name][1, 0] for name in ("speed", "hr", "accel.x")] == [2.5, 99, 1]
    assert "mood" not in signals


def test_tracks_without_a_name_of_their_own_are_numbered(load, sure):
    tracks = [track(name, point(0) + point(1)) for name in ("", "log", "log", "ann")]
    assert load(gpx(*tracks)).ids == ("0", "ann", "log 1", "log 2")


def test_a_lone_nameless_track_is_named_after_its_file(write, sure):
    names = {"ann.gpx": "", "bob.gpx": "", "c.gpx": "cat"}
    write({file: gpx(track(name, point(0) + point(1))) for file, name in names.items()})
    assert stlgo.load("*.gpx", join=True).ids == ("ann", "bob", "cat")


def test_points_without_times_are_steps_unless_others_have_times(load):
    route = f"<rte>{point(None, 1, tag='rtept')}{point(None, 2, tag='rtept')}</rte>"
    assert load(gpx(route)).signals["ele"].tolist() == [[1], [2]]
    with pytest.warns(StlgoWarning, match="all tracks start together"):
        assert load(gpx(route, route)).shape == (2, 2)
    with pytest.raises(StlgoError, match="line 3: this point has no <time>"):
        load(gpx(track("a", point(0) + point(None) + point(2))))


def test_faults_are_named_with_their_lines(load):
    text = gpx(track("a", point(0) + point(1, "") + point(2)))
    with pytest.raises(StlgoError, match="line 3: ele"):
        load(text, uses=["ele"])
    with pytest.raises(StlgoError, match="line 4: this XML is damaged"):
        load(text[:-9])
    with pytest.raises(StlgoError, match="XML entities, which GPX never"):
        load(text.replace("<!-- a walk -->", '<!DOCTYPE gpx [<!ENTITY a "b">]>'))
