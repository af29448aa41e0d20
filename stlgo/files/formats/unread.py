"""Formats that stlgo does not read, each with the way round."""

import re

from stlgo.helpers.disk import FileError

from ..refusals import RefusalError

_ARRAYS = "trace = stlgo.load(arrays)  # such as time (steps,) and x (steps, agents)"
_FRAME = "trace = stlgo.load(frame)"
_HDF5 = (
    "import h5py",
    "with h5py.File(PATH) as file:",
    "    arrays = {k: v[()]TURN for k, v in file.items() if isinstance(v, h5py.Dataset)}",
    _ARRAYS,
)
_NETCDF = "import xarray", "frame = xarray.open_dataset(PATH).to_dataframe()", _FRAME
_IN_PYTHON = {
    rb"MATLAB 7\.3": (
        "a MATLAB file of version 7.3. Save it again with save(name, '-v7')",
        [line.replace("TURN", ".T.squeeze()") for line in _HDF5],
    ),
    rb"\x89HDF(?s:.*)(?:_NCProperties|_Netcdf4)|CDF[\x01\x02\x05]": ("NetCDF", _NETCDF),
    rb"\x89HDF(?s:.*)pandas_type": (
        "HDF5 of pandas",
        ("import pandas", "frame = pandas.read_hdf(PATH)", _FRAME),
    ),
    rb"\x89HDF": ("HDF5", [line.replace("TURN", "") for line in _HDF5]),
    rb"SQLite format": (
        "an SQLite database (a ROS 2 bag has to be unpacked, and to end in .db3)",
        (
            "import pandas, sqlite3",
            "database = sqlite3.connect(PATH)",
            "[name, *_] = database.execute(\"select name from sqlite_master where type='table'\")",
            "frame = pandas.read_sql(f'select * from \"{name[0]}\"', database)  # the first table",
            _FRAME,
        ),
    ),
    rb"ULog\x01": (
        "a PX4 log",
        (
            "import pandas, pyulog",
            "topic = pyulog.ULog(PATH).get_dataset('vehicle_local_position')",
            "frame = pandas.DataFrame(topic.data)",
            "trace = stlgo.load(frame, time='timestamp', time_unit='us', step='100ms', hold='1s')",
        ),
    ),
    rb"\x80[\x02-\x05]": (
        "a pickle, which can run any code when opened. Open it only if you trust it",
        ("import pandas", "trace = stlgo.load(pandas.read_pickle(PATH))  # a data frame or arrays"),
    ),
    rb"RD[XA][23]\n|X\n\0\0\0": (
        "an R data file",
        ("import pyreadr", "[frame, *_] = pyreadr.read_r(PATH).values()", _FRAME),
    ),
}
_EXPORT = "Export it as CSV, JSON, a workbook or Parquet"
_OTHERS = {
    rb"#ROSBAG": "a ROS bag. Unpack it, and let its name end in .bag",
    rb"\x89MCAP": "an MCAP recording. Unpack it, and let its name end in .mcap",
    rb"%PDF": f"a PDF. {_EXPORT}",
    rb"\x89PNG|\xff\xd8\xff": f"a picture. {_EXPORT}",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it",
    rb"Rar!\x1a": "a RAR archive. Unpack it",
    rb"(?s:.{257})ustar[\0 ]": "a tar archive. Unpack it",
}


def refuse_unread(data: bytes, name: str) -> None:
    for mark, (kind, lines) in _IN_PYTHON.items():
        if re.match(mark, data):
            code = "\n    ".join(["import stlgo", *lines]).replace("PATH", repr(name))
            way_out = f"stlgo does not read it, but this Python does:\n    {code}"
            raise RefusalError(f"{name} is {kind}", way_out=way_out)
    for mark, kind in _OTHERS.items():
        if re.match(mark, data):
            raise FileError(f"{name} is {kind}")
