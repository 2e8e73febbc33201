// What the Cython layer needs from C++ to pass errors, signals and arrays across.
#pragma once

#include <Python.h>

#include <memory>
#include <string>

#include "cagecore/base/array.hpp"

namespace cagecore::glue {

inline PyObject* error_type = nullptr;  // CagefindError, set on import

// The set of Python threads whose searches should stop. Signals reach only the main thread.
inline PyObject* cancelled = nullptr;

// Sets the Python exception for the C++ exception in flight.
inline void raise_error() {
  try {
    throw;
  } catch (const Interrupted&) {
    if (!PyErr_Occurred()) PyErr_SetNone(PyExc_KeyboardInterrupt);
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

// The memory of an array, kept alive for NumPy to view.
struct Memory {
  std::shared_ptr<void> owner;
  void* data = nullptr;
  std::size_t bytes = 0;
};

// Takes the contents of `values`, without a copy.
template <class Vector>
Memory hand_over(Vector& values) {
  auto owner = std::make_shared<std::remove_reference_t<Vector>>(std::move(values));
  return {owner, owner->data(), owner->size() * sizeof(*owner->data())};
}

template <class T>
auto share(T& value) {
  return std::make_shared<const std::remove_reference_t<T>>(std::move(value));
}

}  // namespace cagecore::glue
