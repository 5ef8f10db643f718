#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace facetflow {

/// Work that could not be done: a bad file, a full disk, a field of another mesh.
/// The message is written for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown out of a parallel loop when the run that it belongs to has been stopped.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

/// Receives what the user should know about work that did succeed.
using Warn = std::function<void(const std::string& message)>;

/// Hears now and then how much of some long work is done, from 0 to 1. Any thread may call it.
using Progress = std::function<void(double fraction)>;

}  // namespace facetflow
