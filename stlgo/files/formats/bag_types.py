"""Opening a ROS bag, and decoding its messages by the definitions that it holds.

The `AnyReader` of rosbags would tell ROS 1 from ROS 2 by the name alone, and parse every type.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from stlgo.helpers.disk import FileError

if TYPE_CHECKING:
    from rosbags import rosbag1, rosbag2
    from rosbags.interfaces import Connection
    from rosbags.typesys.store import Typestore

Bag: TypeAlias = "rosbag1.Reader | rosbag2.Reader"


class Decoder(NamedTuple):
    """The types that a topic's messages are made of, and the function that decodes one."""

    types: "Typestore"
    decode: Callable[[bytes, str], object]


def bag_reader(path: str) -> Bag:
    """A bag of ROS 1 is a file, so a folder is of ROS 2 whatever its name."""
    from rosbags import rosbag1, rosbag2

    is_ros1 = Path(path).suffix == ".bag" and Path(path).is_file()
    return rosbag1.Reader(path) if is_ros1 else rosbag2.Reader(path)


def decoders_of(bag: Bag, connections: Sequence["Connection"], path: str) -> dict[int, Decoder]:
    """The decoder of each connection, by the connection's id."""
    decoders = {each.id: _decoder(bag, each, path) for each in connections}
    for each in connections:
        if each.msgtype not in decoders[each.id].types.fielddefs:
            raise FileError(
                f"{path} does not define {each.msgtype}, the type of {each.topic}. Record it as "
                "MCAP, which holds the definitions, or convert it with `ros2 bag convert`"
            )
    return decoders


def _decoder(bag: Bag, connection: "Connection", path: str) -> Decoder:
    from rosbags import rosbag1
    from rosbags.typesys import Stores, TypesysError, get_typestore

    is_ros1, kind = isinstance(bag, rosbag1.Reader), connection.msgtype
    try:
        # Bags of ROS 2 up to Humble do not hold the definitions of their messages.
        is_defined = connection.msgdef.format.name != "NONE"
        types = _defined(connection, is_ros1) if is_defined else get_typestore(Stores.ROS2_HUMBLE)
    except (TypesysError, KeyError, ValueError) as error:
        problem = str(error).partition("\n")[0].rstrip(":")
        raise FileError(
            f"{path} has a faulty definition of {kind}, the type of {connection.topic} "
            f"({problem}). Leave that topic out, or record it again"
        ) from None
    return Decoder(types, types.deserialize_ros1 if is_ros1 else types.deserialize_cdr)


def _defined(connection: "Connection", is_ros1: bool) -> "Typestore":
    """The message types that a connection's own definition gives, checked against its hash."""
    from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

    types, kind, text = get_typestore(Stores.EMPTY), connection.msgtype, connection.msgdef.data
    if connection.msgdef.format.name == "MSG":
        types.register(get_types_from_msg(text, kind))
    else:
        for part in filter(str.strip, re.split(r"={80}\nIDL: .*\n", text)):
            types.register(get_types_from_idl(part))
    if connection.digest:
        digest = types.generate_msgdef(kind)[1] if is_ros1 else types.hash_rihs01(kind)
        if digest != connection.digest:
            raise ValueError("its hash is not that of the messages")
    return types
