"""The meander and seepage models behind the Basic Model Interface (BMI 2.0) of CSDMS."""

from thalweg._base._errors import import_extra as _import_extra

_import_extra("bmi", "bmipy", "the Basic Model Interface")

from thalweg.bmi._meander import Meander  # noqa: E402
from thalweg.bmi._seepage import Seepage  # noqa: E402

__all__ = ["Meander", "Seepage"]
