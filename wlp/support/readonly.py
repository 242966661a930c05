"""Objects whose data cannot change once they are checked."""

import copy
from typing import Any, ClassVar, TypeVar

import numpy as np

from wlp.support.arrays import Array

Data = TypeVar("Data", bound="ReadOnly")


class ReadOnly:
    """Its attributes are set through `_set` alone. Those that a user adds stay the user's."""

    _protected: ClassVar[frozenset[str]]

    def __setattr__(self, name: str, value: object) -> None:
        self._refuse(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._refuse(name)
        super().__delattr__(name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and copying would leave the arrays writeable."""
        self._set(**state)

    def _refuse(self, name: str) -> None:
        if name in self._protected:
            raise AttributeError(f"{name} is read-only; {self._remedy_for(name)}")

    def _remedy_for(self, name: str) -> str:
        raise NotImplementedError

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            if name in self._protected and isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(values)

    def _copy(self: Data, **values: object) -> Data:
        """For a class's own methods, which vouch for the values."""
        changed = copy.copy(self)
        changed._set(**values)
        return changed


def frozen(array: Array, dtype: type) -> Array:
    """A read-only array; one that is so already is shared, as large matrices must be."""
    shareable = array.flags.owndata and array.flags.c_contiguous and not array.flags.writeable
    if not (shareable and array.dtype == dtype):
        array = np.array(array, dtype, order="C")
        array.flags.writeable = False
    return array
