#pragma once

#include <functional>
#include <vector>

#include "control/clients/client.h"

namespace weft {

/// Finds a mapping's source and input range by watching which control is moved the most.
class MappingLearner {
 public:
  /// How long it waits for a control to move, and how long it then goes on watching.
  static constexpr double kTimeoutSeconds = 30;
  static constexpr double kWatchSeconds = 2;

  struct Request {
    ClientPtr client;
    std::string address;                   ///< of the command that asked, for errors
    std::vector<osc::Argument> arguments;  ///< NAME TARGET [OPTION...]
    /// Is given the arguments for `/mapping/add`.
    std::function<void(const std::vector<osc::Argument>&)> on_learned;
  };

  /// Replaces any request that is waiting.
  void start(Request request, double now_seconds);
  [[nodiscard]] bool active() const { return request_.client != nullptr; }
  /// For each message that no mapping takes, while `active`.
  void observe(const osc::Message& message, double now_seconds);
  /// Ends the request once its time is up, with `on_learned` or with an error to its client.
  void poll(double now_seconds);

 private:
  /// One argument of one address.
  struct Control {
    std::string address;
    size_t argument;
    double min, max;

    /// How far it has moved, relative to its size, so that a sensor's jitter loses to a fader's sweep.
    [[nodiscard]] double travel() const;
  };

  Request request_;
  std::vector<Control> controls_;
  double deadline_seconds_ = 0;
  bool moved_ = false;
};

}  // namespace weft
