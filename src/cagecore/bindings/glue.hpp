// What the Cython layer needs from C++ to pass errors and signals across.
#pragma once

#include <Python.h>

#include <memory>
#include <string>
#include <vector>

#include "cagecore/base/error.hpp"

namespace cagecore::glue {

// CagefindError and DamagedError, set on import.
inline PyObject* error_type = nullptr;
inline PyObject* damage_type = nullptr;

// The set of Python threads whose searches should stop. Signals reach only the main thread.
inline PyObject* cancelled = nullptr;

// Sets the Python exception for the C++ exception in flight.
inline void raise_error() {
  try {
    throw;
  } catch (const Interrupted&) {
    if (!PyErr_Occurred()) PyErr_SetNone(PyExc_KeyboardInterrupt);
  } catch (const Damaged& error) {
    if (!PyErr_Occurred()) PyErr_SetString(damage_type, error.what());
  } catch (const Error& error) {
    if (!PyErr_Occurred()) PyErr_SetString(error_type, error.what());
  } catch (const std::bad_alloc&) {
    PyErr_SetString(error_type, "there is not enough memory for this frame");
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
}

// Runs Python's signal handlers. What one raises stays set until raise_error passes it on.
inline bool interrupted() {
  const PyGILState_STATE state = PyGILState_Ensure();
  PyObject* thread = PyLong_FromUnsignedLong(PyThread_get_thread_ident());
  const bool raised =
      !thread || PySet_Contains(cancelled, thread) != 0 || PyErr_CheckSignals() != 0;
  Py_XDECREF(thread);
  PyGILState_Release(state);
  return raised;
}

// As Python's repr. It needs the GIL.
inline void spell_real(double value, std::string& text) {
  const std::unique_ptr<char, void (*)(void*)> digits(
      PyOS_double_to_string(value, 'r', 0, Py_DTSF_ADD_DOT_0, nullptr), PyMem_Free);
  if (!digits) throw std::bad_alloc();
  text += digits.get();
}

// The names of an enum's values, in their order.
template <class Names>
std::vector<std::string> as_strings(const Names& names) {
  return {names.begin(), names.end()};
}

}  // namespace cagecore::glue
