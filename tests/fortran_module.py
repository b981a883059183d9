"""`python tests/fortran_module.py` writes fortran/thalweg.f90 from thalweg.h."""

import textwrap

import c_header

PATH = c_header.PATH.parents[3] / "fortran/thalweg.f90"
STRUCTS, CALLBACKS = c_header.structs(), c_header.callbacks()
NUMBERS = {
    "char": "character(kind=c_char)",
    "double": "real(c_double)",
    "float": "real(c_float)",
    "int": "integer(c_int)",
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "size_t": "integer(c_size_t)",
    "uint8_t": "integer(c_int8_t)",
    "uint64_t": "integer(c_int64_t)",
}

HEAD = """\
! The C interface of thalweg, declared for Fortran 2018. thalweg.h documents every name.
! `make format` writes this file from that header.
module thalweg
  use, intrinsic :: iso_c_binding
  implicit none
"""

TAIL = """\
contains

  ! Copies text that the library gives, such as that of thalweg_last_error().
  function thalweg_string(text) result(copy)
    type(c_ptr), intent(in) :: text
    character(:), allocatable :: copy
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import :: c_ptr, c_size_t
        type(c_ptr), value :: text
      end function
    end interface

    copy = ""
    if (.not. c_associated(text)) return
    call c_f_pointer(text, letters, [strlen(text)])
    copy = transfer(letters, repeat(" ", size(letters)))
  end function

end module
"""


def _type(c_type):
    if c_type in CALLBACKS:
        return "type(c_funptr)"
    if c_type in STRUCTS:
        return f"type({c_type})"
    return "type(c_ptr)" if c_type.endswith("*") else NUMBERS[c_type]


def _dummy(parameter):
    bare = parameter.type.removeprefix("const ")
    target = bare if parameter.is_array else bare.removesuffix("*")
    is_by_value = target in ("void", *c_header.handles()) or (
        target == bare and not parameter.is_array
    )
    if is_by_value:
        return f"{_type(bare)}, value :: {parameter.name}"
    is_input = parameter.type.startswith("const ") and not target.endswith("*")
    attributes = f"intent({'in' if is_input else 'out'})" + ", optional" * parameter.is_optional
    shape = "(*)" if parameter.is_array or target == "char" else ""
    return f"{_type(target)}, {attributes} :: {parameter.name}{shape}"


def _procedure(name, function):
    kind = "subroutine" if function.returns == "void" else "function"
    prefix = "" if function.returns == "void" else _type(function.returns) + " "
    head = f"{prefix}{kind} {name}({', '.join(p.name for p in function.parameters)}) bind(c)"
    lines = [" &\n        ".join(textwrap.wrap(head, 90)), "  import"]
    lines += [f"  {_dummy(parameter)}" for parameter in function.parameters]
    return "".join(f"    {line}\n" for line in [*lines, f"end {kind}"])


def source():
    constants = c_header.constants().items()
    parts = [HEAD, "".join(f"  integer(c_int), parameter :: {k} = {v}\n" for k, v in constants)]
    for name, members in STRUCTS.items():
        body = "".join(f"    {_type(member.type)} :: {member.name}\n" for member in members)
        parts.append(f"  type, bind(c) :: {name}\n{body}  end type\n")
    for opening, group in (("abstract interface", CALLBACKS), ("interface", c_header.functions())):
        body = "\n".join(_procedure(name, function) for name, function in group.items())
        parts.append(f"  {opening}\n{body}  end interface\n")
    return "\n".join([*parts, TAIL])


if __name__ == "__main__":
    if PATH.read_text() != source():
        PATH.write_text(source())
