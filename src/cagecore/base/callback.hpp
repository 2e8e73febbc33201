// A function that is passed down by reference. Unlike std::function, it neither allocates nor has
// code to copy and destroy what it calls.
#pragma once

namespace cagecore {

template <class Signature>
class Callback;

// Only for parameters: it must not outlive the function that it was made from.
template <class Result, class... Arguments>
class Callback<Result(Arguments...)> {
 public:
  template <class Function>
  Callback(const Function& function) : function_(&function), call_(&call<Function>) {}

  Result operator()(Arguments... arguments) const { return call_(function_, arguments...); }

 private:
  template <class Function>
  static Result call(const void* function, Arguments... arguments) {
    return (*static_cast<const Function*>(function))(arguments...);
  }

  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace cagecore
