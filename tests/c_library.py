"""Calls the C library through ctypes, with the types that its header declares."""

import ctypes
import functools
from pathlib import Path

import numpy as np

import c_header
from thalweg import _core

LIBRARIES = Path(_core.__file__).resolve().parent / "_sdk/lib"
FUNCTIONS, CONSTANTS = c_header.functions(), c_header.constants()


def _ctype(name):
    if name == "void":
        return None
    if name.endswith("*") or name in c_header.callbacks():
        return ctypes.c_char_p if name == "const char*" else ctypes.c_void_p
    return ctypes.c_size_t if name == "size_t" else getattr(ctypes, f"c_{name.removesuffix('_t')}")


def _prototype(function):
    arguments = [ctypes.c_void_p if p.is_array else _ctype(p.type) for p in function.parameters]
    return ctypes.CFUNCTYPE(_ctype(function.returns), *arguments)


CALLBACKS = {name: _prototype(function) for name, function in c_header.callbacks().items()}
STRUCTS = {
    name: type(name, (ctypes.Structure,), {"_fields_": [(m.name, _ctype(m.type)) for m in members]})
    for name, members in c_header.structs().items()
}


@functools.cache
def function(name):
    library = ctypes.CDLL(str(LIBRARIES / "libthalweg_c.so"))
    return _prototype(FUNCTIONS[name])((name, library))


class StatusError(Exception):
    def __init__(self, status):
        super().__init__(function("thalweg_last_error")().decode())
        self.status = status


def _passed(variable, value, kept):
    """Convert a value for a parameter or a member. ``kept`` holds what it points to."""
    if isinstance(value, str):
        return value.encode()
    if isinstance(value, list | tuple | np.ndarray):
        element = variable.type.removeprefix("const ").removesuffix("*")
        kept.append(np.ascontiguousarray(value, _ctype(element)))
        return kept[-1].ctypes.data
    if callable(value):
        kept.append(CALLBACKS[variable.type](value))
        return ctypes.cast(kept[-1], ctypes.c_void_p).value
    kept.append(value)
    if isinstance(value, Handle):
        return value.pointer.value
    is_memory = isinstance(value, ctypes.Structure | ctypes._SimpleCData)
    return ctypes.addressof(value) if is_memory else value


def call(name, *values):
    """Call a function with all its arguments, and raise if it fails."""
    name, kept = f"thalweg_{name}", []
    pairs = zip(FUNCTIONS[name].parameters, values, strict=True)
    if status := function(name)(*(_passed(parameter, value, kept) for parameter, value in pairs)):
        raise StatusError(status)


def make(name, *values):
    """Call a function whose last parameter receives a handle."""
    kind = FUNCTIONS[f"thalweg_{name}"].parameters[-1].type.removesuffix("**")
    made = Result(kind) if kind == "thalweg_result" else Handle(kind)
    call(name, *values, made.pointer)
    made.inputs = values
    return made


def struct(name, **members):
    made = STRUCTS[f"thalweg_{name}"]()
    call(f"{name}_init", made, ctypes.sizeof(made))
    declared = {member.name: member for member in c_header.structs()[f"thalweg_{name}"]}
    made.kept = []
    for key, value in members.items():
        setattr(made, key, _passed(declared[key], value, made.kept))
    return made


class Handle:
    def __init__(self, kind):
        self.pointer = ctypes.c_void_p()
        self._free = function(f"{kind}_free")

    def __del__(self):
        self._free(self.pointer)


class Result(Handle):
    def __getitem__(self, name):
        count = ctypes.c_size_t()
        call("result_count", self, name, count)
        values = np.empty(count.value)
        call("result_doubles", self, name, values, len(values))
        return values

    def _text(self, name, key):
        text = ctypes.c_char_p()
        call(name, self, key, text)
        return text.value and text.value.decode()

    def text(self, name):
        return self._text("result_text", name)

    def names(self):
        found = []
        while name := self._text("result_name", len(found)):
            found.append(name)
        return found

    def xy(self, prefix=""):
        return np.column_stack([self[f"{prefix}x"], self[f"{prefix}y"]])


def points(xy):
    x, y = np.asarray(xy, float).T
    return x, y, len(x)


def network(net):
    x, y, count = points(net.xy)
    made = make("network_create", x, y, net.receiver, count)
    for name in ("area", "elevation"):
        if getattr(net, name) is not None:
            call("network_set", made, name, getattr(net, name), count)
    return made


def polygon(xy):
    return make("polygon_create", *points(xy))


def grid(values, **members):
    rows, columns = np.shape(values)
    return struct("grid", rows=rows, columns=columns, **members)
