"""Records that kernels, Python and mypy all read by attribute, from one class declaration.

    class Track(Record):
        start_s: int
        from_deg: Annotated[Floats, 2]  # an array, with its shape
        cell: Annotated[int, np.int32]  # stored in fewer bytes

    tracks = Track.zeros(10)  # a `Records[Track]`: a NumPy array
    tracks[3].start_s = 60  # one record, which is a view of the array
    tracks.start_s  # a column

An index of integers alone is typed as one record, so write `table[row, :]` for a row of a table.
`tools/mypy_records.py` tells mypy the types of columns and of indexed records.
"""

import operator
import typing
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from satsked.support.arrays import Bools, Floats, Ints

R = TypeVar("R", bound="Record", covariant=True)
_STORED_AS: dict[object, type] = {int: np.int64, float: np.float64, bool: np.bool_}
_STORED_AS |= {Ints: np.int64, Floats: np.float64, Bools: np.bool_}

if TYPE_CHECKING:  # without NumPy's own methods, mypy refuses string keys
    _Scalar = object

    class Records(Generic[R]):
        shape: tuple[int, ...]

        def __len__(self) -> int: ...
        def __iter__(self) -> Iterator[R]: ...
        def __getitem__(self, index: object) -> R: ...
        def __setitem__(self, index: object, value: "Record | Records[R]") -> None: ...
        def __getattr__(self, field: str) -> NDArray[np.generic]: ...
        def copy(self) -> Self: ...
        def reshape(self, *shape: int) -> Self: ...

else:
    _Scalar = np.void

    class Records(np.ndarray):
        """An array of records, whose fields are its columns."""

        __slots__ = ()

        def __getattr__(self, field):
            if field not in self.dtype.fields:
                raise AttributeError(f"{self.dtype.type.__name__} has no field {field}")
            column = _item(self, field)
            return column if column.dtype.names else column.view(np.ndarray)

        def __getitem__(self, index):
            if isinstance(index, np.ndarray) or (isinstance(index, tuple) and np.ndarray in map(type, index)):
                return _as_bytes(self)[index].view(self.dtype, Records)
            return _item(self, index)

        def copy(self, order="C"):
            return _as_bytes(self).copy(order).view(self.dtype, Records)


_item: Any = np.ndarray.__getitem__


def _as_bytes(records: Any) -> np.ndarray:
    """NumPy copies records field by field, and plain bytes over ten times as fast."""
    return np.ndarray.view(records, f"V{records.itemsize}", np.ndarray)


def _field_dtype(hint: object) -> np.dtype | None:
    """None for a type that no record can hold."""
    extras: Sequence[type | int | tuple[int, ...]] = ()
    if typing.get_origin(hint) is Annotated:
        hint, *extras = typing.get_args(hint)
    if typing.get_origin(hint) is Records:
        hint = typing.get_args(hint)[0]
    stored = hint.layout if isinstance(hint, type) and issubclass(hint, Record) else _STORED_AS.get(hint)
    if stored is None:
        return None
    dtype = np.dtype(stored)
    for extra in extras:
        dtype = np.dtype(extra) if isinstance(extra, type) else np.dtype((dtype, extra))
    return dtype


def _accessor(field: str, dtype: np.dtype | None) -> property:
    """A field without a dtype raises an error, where it would otherwise show its dataclass's default."""
    holds_records = dtype is not None and dtype.shape and dtype.base.names
    get = (lambda record: record[field].view(Records)) if holds_records else operator.itemgetter(field)
    return property(get, lambda record, value: record.__setitem__(field, value))


class Record(_Scalar):
    """Its fields are a subclass's annotations, and those of a dataclass that the subclass also derives from.

    Of a dataclass, only the numbers and flags are taken. To take one that may be None, declare it again with the
    value that stands for None, as in `max_scans: int = NO_LIMIT`.
    """

    layout: ClassVar[np.dtype]
    _for_none: ClassVar[dict[str, object]] = {}

    def __init_subclass__(cls) -> None:
        fields, own = [], vars(cls).get("__annotations__", {})
        cls._for_none = cls._for_none | {field: vars(cls)[field] for field in own if field in vars(cls)}
        for field, hint in typing.get_type_hints(cls, include_extras=True).items():
            if typing.get_origin(hint) is ClassVar:
                continue
            if (dtype := _field_dtype(hint)) is not None:
                fields.append((field, dtype))
            elif field in own:
                raise TypeError(f"{cls.__name__}.{field} is of a type that a record cannot hold: {hint}")
            if hasattr(np.ndarray, field) or hasattr(Record, field):
                raise TypeError(f"{cls.__name__}.{field} would be hidden by an attribute of NumPy's. Rename it.")
            setattr(cls, field, _accessor(field, dtype))
        cls.layout = np.dtype((cls, np.dtype(fields, align=True)))

    @classmethod
    def zeros(cls, *shape: int) -> Records[Self]:
        return typing.cast("Records[Self]", np.zeros(shape, cls.layout).view(Records))

    @classmethod
    def new(cls) -> Self:
        """One record of zeros. A kernel that is given it changes it in place."""
        return cls.zeros(1)[0]

    @classmethod
    def joined(cls, parts: Iterable[Records[Self]]) -> Records[Self]:
        whole = np.concatenate([np.zeros(0, f"V{cls.layout.itemsize}"), *map(_as_bytes, parts)])
        return typing.cast("Records[Self]", whole.view(cls.layout).view(Records))

    @classmethod
    def from_tuples(cls, rows: Sequence[tuple[object, ...]]) -> Records[Self]:
        """Each tuple has the fields in their order."""
        return typing.cast("Records[Self]", np.array(rows, cls.layout).view(Records))

    @classmethod
    def copied_from(cls, objects: Sequence[object]) -> Records[Self]:
        """A record for each object, with its attributes of the same names. Fields that the objects lack stay zero."""
        records = cls.zeros(len(objects))
        for field in cls.layout.names or ():
            if objects and hasattr(objects[0], field):
                values = map(operator.attrgetter(field), objects)
                getattr(records, field)[:] = [cls._for_none[field] if value is None else value for value in values]
        return records
