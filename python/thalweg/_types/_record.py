"""The base of the models' results: typed fields that are saved, loaded and pickled in one way.

A result declares each field once, and is made by keyword, as a dataclass is::

    class Run(Record):
        _kind = "model"
        years: float = field("The length of the run, in years.")
        _state: Floats = field(alias="state")
"""

from collections.abc import Mapping
from types import EllipsisType
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

import numpy as np

from thalweg._base._archive import Entries
from thalweg._base._arrays import frozen
from thalweg._base._result import Result, Storable, pack, unpack
from thalweg._types import _upward
from thalweg._types._codec import restored, stored

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_: object) -> object:
        return lambda cls: cls


FlatOrder: TypeAlias = tuple[str | EllipsisType, ...]
_Self = TypeVar("_Self", bound="Record")
_REQUIRED: Any = object()


def with_prefix(prefix: str, entries: Entries) -> Entries:
    return {f"{prefix}.{name}": value for name, value in entries.items()}


def under_prefix(prefix: str, entries: Entries) -> Entries:
    """Select the entries that ``with_prefix`` renamed, under their original names."""
    start = f"{prefix}."
    return {name.removeprefix(start): v for name, v in entries.items() if name.startswith(start)}


def _read_only(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _read_only(part) for name, part in value.items()}
    if isinstance(value, list):
        return tuple(value)
    return frozen(value) if isinstance(value, np.ndarray) else value


class _Field(property):
    def __init__(
        self, meaning: str | None, alias: str | None, default: Any, is_group: bool
    ) -> None:
        super().__init__(self._value)
        self.__doc__, self.key, self.is_group, self._default = meaning, alias, is_group, default

    def __set_name__(self, owner: type, name: str) -> None:
        self.key, self._is_public = self.key or name, not name.startswith("_")

    def _value(self, record: "Record") -> Any:
        assert self.key is not None
        if self.is_group:
            return under_prefix(self.key, record._fields)
        if self.key not in record._fields and self._default is not _REQUIRED:
            return self._default
        value = record._fields[self.key]
        return _read_only(value) if self._is_public or isinstance(value, np.ndarray) else value


def field(
    meaning: str | None = None,
    *,
    alias: str | None = None,
    default: Any = _REQUIRED,
    is_group: bool = False,
) -> Any:
    """Declare a field of a Record. A public one is read-only.

    Parameters
    ----------
    meaning
        The docstring of a public field, as a whole sentence with the unit.
    alias
        The field's keyword and its name in a file, if that isn't the attribute's name.
    default
        The field's value in a result that lacks it, such as one that an earlier release saved.
    is_group
        Whether the field is a mapping whose items are stored one by one, as ``alias.name``.
    """
    return _Field(meaning, alias, default, is_group)


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(field,))
class Record(Result):
    """A result whose fields are saved as they are."""

    _flat_order: ClassVar[FlatOrder | None] = None
    """Some kinds were released with their fields at the top of the file's header, and not under
    "fields". They list which come first and last, since sweep journals digest that order."""

    _flat_parts: ClassVar[Mapping[str, type[Storable]]] = {}
    """The fields of such a kind that pack themselves, each under its name as a prefix."""

    def __init__(self, *released: Any, **fields: Any) -> None:
        if released:
            # Pickles from 0.1.0 pass a network, its parameters and the other fields.
            fields = {"network": released[0], "parameters": released[1], **released[2]}
        declared = (value for cls in type(self).__mro__ for value in vars(cls).values())
        groups = {each.key for each in declared if isinstance(each, _Field) and each.is_group}
        self._fields: dict[str, Any] = {}
        for name, value in fields.items():
            self._fields |= with_prefix(name, value) if name in groups else {name: value}

    def _check(self) -> None:
        """Raise if the fields don't fit together, so that a damaged file is found as it is read."""
        self.summary()

    def _repr_html_(self) -> str:
        return _upward.html(self)

    def __getstate__(self) -> Entries:
        return {"_fields": self._fields}

    def _pack(self) -> Entries:
        if self._flat_order is not None:
            return self._pack_flat(self._flat_order)
        arrays: dict[str, Any] = {}
        tree = stored(self._fields, "", arrays)
        described = {"parameters": tree.pop("parameters", {}), "seed": tree.pop("seed", None)}
        return described | {"fields": tree} | arrays

    def _pack_flat(self, order: FlatOrder) -> Entries:
        fields = self._fields | {"seed": self._fields["parameters"].get("seed")}
        entries: dict[str, Any] = {}
        for listed in order:
            for name in [n for n in fields if n not in order] if listed is ... else [listed]:
                if name in self._flat_parts:
                    entries |= with_prefix(name, pack(fields[name])) if name in fields else {}
                elif name == "parameters":
                    entries[name] = stored(fields[name], name, entries)
                else:
                    entries[name] = fields[name]
        return entries

    @classmethod
    def _unpack(cls: type[_Self], entries: Entries) -> _Self:
        if cls._flat_order is None:
            described = {name: entries[name] for name in ("parameters", "seed")}
            fields = restored(entries["fields"] | described, entries)
        else:
            nested = tuple(f"{name}." for name in (*cls._flat_parts, "parameters"))
            fields = {k: v for k, v in entries.items() if k != "seed" and not k.startswith(nested)}
            fields["parameters"] = restored(entries["parameters"], entries)
            for name, part in cls._flat_parts.items():
                if packed := under_prefix(name, entries):
                    fields[name] = unpack(part, packed)
        record = cls.__new__(cls)
        record._fields = fields
        record._check()
        return record
