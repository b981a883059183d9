"""Every function of the C interface answers a wrong argument with a status and a message."""

import ctypes
import threading

import numpy as np
import pytest

import c_header
from c_library import (
    CONSTANTS,
    FUNCTIONS,
    STRUCTS,
    Result,
    StatusError,
    call,
    function,
    grid,
    make,
    points,
    polygon,
    struct,
)

NAMES = [name.removeprefix("thalweg_") for name, f in FUNCTIONS.items() if f.returns == "int"]
MASK = np.ones((6, 6))
BEND = points([(0, 0), (2000, 400), (4000, -400), (6000, 0)])


def parameters_of(name):
    return FUNCTIONS[f"thalweg_{name}"].parameters


def plain(parameter):
    return parameter.type.removeprefix("const ").removeprefix("thalweg_").rstrip("*")


def is_struct(parameter):
    return f"thalweg_{plain(parameter)}" in STRUCTS


def valid(name):
    """Arguments by name with which a function succeeds, but for the handle that it makes."""
    outline = polygon([(-1, 0), (1, 0), (1, 3), (-1, 3)])
    stream = make("network_create", [0, 0], [0, 1], [-1, 0], 2)
    cells = make("drainage_grow", grid(MASK), MASK, 36, None)
    domain = struct("seepage_domain", outline=outline)
    stepper = make("meander_stepper_create", *BEND, None)
    is_on_grid = "grid" in [parameter.name for parameter in parameters_of(name)]
    small = {
        "grid": {"rows": 6, "columns": 6},
        "seepage_grow_options": {"steps": 1, "tolerance": 0.01},
        "terrain_options": {"rows": 8, "columns": 8},
        "drainage_anneal_options": {"sweeps": 2},
    }
    values = {
        **dict(zip(("x", "y", "count"), BEND, strict=True)),
        **dict.fromkeys(("polygon", "basin", "outline"), outline),
        **{key: np.ones(36) for key in ("heights", "surface", "area", "mask")},
        **{"directions": np.zeros(36), "receiver": [1, 2, 3, -1], "values": np.ones(4)},
        **{"length": 2000, "width": 100, "seed": 0, "years": 1, "sides": 4, "side": 1},
        **{"min_area": 0, "outlet": 0, "index": 0, "name": "x", "time": 0},
        "network": cells if name.startswith("drainage") else stream,
        "stepper": stepper,
        "result": make("network_describe", make("network_create", *BEND[:2], [1, 2, 3, -1], 4)),
    } | ({"count": 36} if is_on_grid else {})
    if name == "meander_stepper_restore":
        saved = make("meander_stepper_save", stepper)["checkpoint"]
        values |= {"checkpoint": saved, "count": len(saved)}
    values |= {
        "network_set": lambda: {"name": "age", "count": 2},
        "result_integers": lambda: {"name": "receiver"},
        "result_number": lambda: {"result": make("polygon_describe", outline), "name": "area"},
        "result_text": lambda: {"result": make("drainage_capture", cells, None), "name": "reason"},
        "result_basin": lambda: {
            "result": make(
                "terrain_generate", outline, struct("terrain_options", **small["terrain_options"])
            )
        },
        "seepage_sample": lambda: {"solution": make("seepage_solve", stream, domain, None)},
    }.get(name, dict)()

    given = {}
    for parameter in parameters_of(name):
        kind = plain(parameter)
        if is_struct(parameter):
            made = domain if kind == "seepage_domain" else struct(kind, **small.get(kind, {}))
            given[parameter.name] = made
            values["size"] = ctypes.sizeof(made)
        elif parameter.type.endswith("**") or parameter.type in ("double*", "size_t*"):
            given[parameter.name] = ctypes.c_void_p()
        else:
            given[parameter.name] = values[parameter.name]
    return given


def attempt(name, given):
    """Call a function, and give the handle that it made, if any."""
    last = parameters_of(name)[-1]
    if last.type.endswith("**") and plain(last) != "char" and given[last.name] is not None:
        return make(name, *list(given.values())[:-1])
    return call(name, *given.values())


def refusal(name, given):
    with pytest.raises(StatusError) as caught:
        attempt(name, given)
    assert caught.value.status == CONSTANTS["THALWEG_INVALID_ARGUMENT"]
    return str(caught.value)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_null_pointers(name):
    given = valid(name)
    attempt(name, given)
    for parameter in parameters_of(name):
        if parameter.is_array or parameter.type.endswith("*"):
            without = given | {parameter.name: None}
            if not parameter.is_optional:
                assert f"{parameter.name} must not be NULL" in refusal(name, without)
            elif not (is_struct(parameter) and name.endswith(("retract", "generate", "network"))):
                attempt(name, without)  # The defaults of the others make for long runs.


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_wrong_sizes(name):
    given = valid(name)
    if isinstance(given.get("count"), int):
        is_fixed = {"grid", "values", "checkpoint"} & set(given)
        for count in [2**64 - 1, 2**40, *([0, given["count"] - 1] if is_fixed else [])]:
            assert refusal(name, given | {"count": count})
    for parameter in filter(is_struct, parameters_of(name)):
        each = given[parameter.name]
        full = each.size
        for size in (0, 8, full - 1, full + 8, 2**63):
            each.size = size
            wrong = given | ({"size": size} if "size" in given else {})
            assert f"the size of {parameter.name} is {size}" in refusal(name, wrong)
        each.size = full


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_the_header_lists_the_names_in_each_result(name):
    like = {
        "flow_route_float": "flow_route",
        "seepage_retract": "seepage_grow",
        "terrain_from_network": "terrain_generate",
    }
    result = attempt(name, valid(name))
    if not isinstance(result, Result):
        return
    listed = FUNCTIONS[f"thalweg_{like.get(name, name)}"].result_names
    names = result.names()
    if "receiver" in names:
        listed = [*listed, *FUNCTIONS["thalweg_result_network"].result_names]
    if name == "measure":
        names = names[names.index("stream_counts") :]
    assert sorted(names) == sorted(listed)


@pytest.mark.parametrize("name", STRUCTS)
def test_init_writes_no_further_than_an_older_struct_goes(name):
    name = name.removeprefix("thalweg_")
    full = bytes(struct(name))
    # Without padding, a new member always changes the size.
    assert len(full) == 8 * len(c_header.structs()[f"thalweg_{name}"])
    for size in range(16, len(full), 8):
        older = STRUCTS[f"thalweg_{name}"].from_buffer_copy(b"\xff" * len(full))
        call(f"{name}_init", older, size)
        assert older.size == size
        assert bytes(older)[8:] == full[8:size] + b"\xff" * (len(full) - size)


def test_members_beyond_an_older_struct_keep_their_defaults():
    expected = make("meander_simulate", *BEND, 5, struct("meander_options", width=150)).xy()
    full = ctypes.sizeof(STRUCTS["thalweg_meander_options"])
    for size in range(32, full, 8):
        older = struct("meander_options", width=150, size=size)
        ctypes.memset(ctypes.addressof(older) + size, 0x7F, full - size)
        assert (make("meander_simulate", *BEND, 5, older).xy() == expected).all()


@pytest.mark.parametrize(
    ("name", "part", "members", "words"),
    [
        ("meander_simulate", "options", {"width": -1}, "width must be positive"),
        ("meander_simulate", "options", {"ends": 256}, "ends must be between 0 and 3"),
        ("meander_simulate", "options", {"width_count": 4}, "widths must not be NULL"),
        ("meander_simulate", "options", {"rate_law_count": 2}, "rate_law_curvature must not"),
        ("meander_simulate", "options", {"rate_scales_with_width": 2}, "must be 0 or 1"),
        ("drainage_grow", "options", {"outlet_count": 1}, "outlets must not be NULL"),
        ("drainage_grow", "grid", {"rows": 2**63, "columns": 2}, "grid must have from 1 to"),
        ("drainage_grow", "grid", {"cell_width": np.nan}, "cell_width"),
        ("drainage_anneal", "options", {"sweeps": -2}, "sweeps must be 0 or more"),
        ("flow_route", "options", {"row_count": 6}, "cell_widths must not be NULL"),
        ("polygon_rasterize", "grid", {"cell_height": 2}, "must be square"),
        ("seepage_solve", "domain", {"outline": None}, "outline must not be NULL"),
        ("seepage_solve", "domain", {"edge_count": 4}, "must not both be NULL"),
        ("seepage_solve", "options", {"use_elevation": 1}, "needs a network with elevations"),
        ("seepage_grow", "options", {"branching": 1}, "needs branch_at"),
        ("skeleton_fractal_basin", "options", {"generator_count": 3}, "generator_x must not"),
        ("skeleton_skeletonize", "options", {"element_rows": 3}, "element_columns"),
        ("skeleton_channel_network", "options", {"outlet": 36}, "outlet must be between 0 and 35"),
        ("terrain_generate", "options", {"outlet_x": 0}, "outlet_y"),
        ("terrain_generate", "options", {"trunk_count": 2}, "trunk_x must not be NULL"),
    ],
)
def test_wrong_members(name, part, members, words):
    given = valid(name)
    for key, value in members.items():
        setattr(given[part], key, value)
    assert words in refusal(name, given)


def test_a_wrong_landform():
    for members, words in (({"slope_count": 4}, "0 or 5"), ({"size": 0}, "the size of landform")):
        options = struct("terrain_options", landform=struct("terrain_landform", **members))
        assert words in refusal(
            "terrain_generate", valid("terrain_generate") | {"options": options}
        )


def test_things_of_the_wrong_kind():
    result = valid("result_count")["result"]
    for name, changes, words in (
        ("result_count", {"name": "z"}, 'no "z": it has x, y, receiver'),
        ("result_integers", {"name": "x"}, "isn't an array of integers"),
        ("result_text", {"name": "x"}, "isn't text"),
        ("result_basin", {"result": result}, "no basin"),
        ("seepage_sample", {"solution": result}, "thalweg_seepage_solve"),
        ("drainage_capture", {"network": valid("measure")["network"]}, "doesn't cover a grid"),
        ("network_set", {"name": "depth"}, "area, elevation, width or age"),
        ("network_set", {"values": [1, np.nan]}, "age must be"),
        ("flow_network", {"min_area": 2}, "lower min_area"),
        ("meander_stepper_line_at", {"time": 1e3}, "time must be between"),
        ("meander_stepper_restore", {"checkpoint": np.zeros(20), "count": 20}, "isn't from"),
    ):
        assert words in refusal(name, valid(name) | changes)


def test_a_failure_leaves_a_null_handle():
    handle = ctypes.c_void_p(8)
    with pytest.raises(StatusError):
        call("polygon_create", None, None, 3, handle)
    assert handle.value is None


def test_a_river_that_does_not_move_needs_a_time_step():
    stepper = make("meander_stepper_create", *BEND, struct("meander_options", migration_rate=0))
    assert "set time_step" in refusal("meander_stepper_step", {"stepper": stepper})
    assert make("meander_stepper_line_at", stepper, 50)["sinuosity"] > 1


def test_progress_comes_on_the_caller_s_thread():
    calls = []

    def progress(fraction, data):
        calls.append((threading.get_ident(), data, fraction))
        return 0

    members = {"rows": 300, "columns": 300, "progress": progress, "progress_data": 7}
    make("terrain_generate", None, struct("terrain_options", **members))
    assert {each[:2] for each in calls} == {(threading.get_ident(), 7)}
    assert calls[-1][2] == 1


def test_each_thread_has_its_own_message_and_limit():
    last_error, limit_threads = function("thalweg_last_error"), function("thalweg_limit_threads")
    assert "grid" in refusal("grid_init", {"grid": None, "size": 16})
    before, seen = limit_threads(1), []
    thread = threading.Thread(target=lambda: seen.extend([last_error(), limit_threads(0)]))
    thread.start()
    thread.join()
    assert (seen, limit_threads(before)) == ([b"", 0], 1)
    assert b"grid" in last_error()
