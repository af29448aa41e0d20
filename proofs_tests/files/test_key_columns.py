"""Which columns say who, when and where, if their names are unusual."""

import pytest

from clean_table import edges
from stlgo import StlgoError


@pytest.mark.parametrize(
    ("content", "column", "ids"),
    [
        ("t,v,code\n0,1,3f\n0,1,7a\n1,2,3f\n1,3,7a\n", "code", "3f 7a"),
        ("t,lane,k\n0,1,5\n0,1,6\n1,2,5\n1,1,6\n", "k", "5 6"),
        ("t,kind,trackId\n0,car,1\n0,bus,2\n1,car,1\n1,bus,2\n", "trackId", "1 2"),
        ("id,t,mmsi\n1,0,501\n2,0,502\n3,1,501\n4,1,502\n", "mmsi", "501 502"),
        ("id,t,icao24\n71,0,a0\n75,1,b1\n76,2,a0\n79,3,b1\n", "icao24", "a0 b1"),
        ("t,uav\n0,1\n1,2\n2,1\n3,2\n", "uav", "1 2"),
    ],
)
@pytest.mark.parametrize("duplicates", ["error", "first"])
def test_the_agent_is_found_by_its_contents(load, content, column, ids, duplicates):
    with pytest.warns(UserWarning, match=f"--agent {column}|absent in between") as said:
        assert load(content, duplicates=duplicates).ids == tuple(ids.split())
    assert f"{column} is read as the agent" in str(said[0].message)


def test_labels_that_take_turns_are_named(load):
    with pytest.warns(UserWarning, match="one agent.* if k is the agent, give --agent k"):
        load("t,k\n0,5\n1,6\n2,5\n3,6\n4,5\n5,6\n")


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("t,gear\n0,1\n1,1\n2,1\n3,2\n4,2\n5,2\n", ("0",)),
        ("id,t,bus_id\n1,0,a\n2,0,b\n3,1,a\n", ("a", "b")),
        ("t,run_id,car_id\n0,7,a\n0,7,b\n1,7,a\n", ("a", "b")),
        ("t,id,name\n0,1,a\n0,2,b\n1,1,a\n", ("1", "2")),
    ],
)
def test_plain_cases_need_no_guess(load, sure, content, ids):
    assert load(content).ids == ids


def two_places(names, first="60.0,10.0", second="60.5,10.0"):
    return f"t,id,{names}\n0,a,{first}\n0,b,{second}\n"


@pytest.mark.parametrize(
    "names",
    [
        "gps_lat,gps_lon",
        "location-lat,location-long",
        "decimalLatitude,decimalLongitude",
        "LAT_DD,LONG_DD",
        "field.latitude,field.longitude",
        "Latitud,Longitud",
        "GPS.Lat,GPS.Lng",
    ],
)
def test_degrees_under_other_names_give_metres(load, sure, names):
    for position in None, names.split(","), names.split(",")[::-1]:
        trace = load(two_places(names), graphs={"g": "distance"}, position=position)
        assert [weight for *_, weight in edges(trace)] == pytest.approx([55_597.5] * 2, abs=0.1)


def test_lengths_are_not_taken_for_degrees(load, sure):
    position = ["lat_offset", "long_offset"]
    table = two_places(",".join(position), "0,0", "3,4")
    assert (0, "a", "b", 5) in edges(load(table, graphs={"g": "distance"}, position=position))
    with pytest.raises(StlgoError, match="lat has 91, which is no latitude"):
        load(two_places("lat,lon", "91,181"), graphs={"g": "distance"})
