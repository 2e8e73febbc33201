# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The compiled core. Arguments are checked by the Python package, and here only for safety."""

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.ref cimport PyObject
from cython.operator cimport dereference as deref
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libcpp cimport bool
from libcpp.memory cimport shared_ptr, unique_ptr
from libcpp.pair cimport pair
from libcpp.string cimport string
from libcpp.vector cimport vector

import numpy

from cagefind._base.errors import CagefindError

include "arrays.pxi"
include "text.pxi"
include "atoms.pxi"
include "molecules.pxi"
include "network.pxi"
include "cages.pxi"
include "measures.pxi"
include "output.pxi"
include "grade.pxi"
