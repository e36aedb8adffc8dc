// Leaves and re-enters Python in a way that is safe while the interpreter exits.
//
// Before Python 3.14, a daemon thread that asks for the GIL once the interpreter is exiting is
// ended by pthread_exit. That unwinds its stack, through destructors that need the GIL and past
// threads that still use the stack, and the process aborts. Such a thread is put to sleep for good
// instead, as later Pythons do themselves.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace tsextend {

[[noreturn]] inline void sleep_for_good() {
  while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

// Wraps a call of Python's C interface that may take the GIL. Such a call throws nothing itself, so
// any exception is the unwinding of pthread_exit.
template <class Call>
void call_or_sleep(Call call) {
  try {
    call();
  } catch (...) {
    sleep_for_good();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() : exiting_(is_exiting()), state_(PyEval_SaveThread()) {}
  ~ReleasedGil() { take(); }
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

  // Runs `call` with the GIL. It uses the C interface alone, and returns false after an error.
  template <class Call>
  void with_gil(Call call) const {
    take();
    struct Release {
      ~Release() { PyEval_SaveThread(); }
    } const release;
    bool succeeded = false;
    call_or_sleep([&] { succeeded = call(); });
    if (!succeeded) throw pybind11::error_already_set();
  }

 private:
  static bool is_exiting() {
#if PY_VERSION_HEX >= 0x030D0000
    return Py_IsFinalizing() != 0;
#else
    return _Py_IsFinalizing() != 0;
#endif
  }

  // Asking first serves the systems on which pthread_exit cannot be caught. A call that began
  // during the exit, from a destructor, is on the one thread that may go on.
  void take() const {
    if (!exiting_ && is_exiting()) sleep_for_good();
    call_or_sleep([this] { PyEval_RestoreThread(state_); });
  }

  bool exiting_;
  PyThreadState* state_;
};

}  // namespace tsextend
