#pragma once

#include <optional>
#include <vector>

#include "control/clients/client.h"

namespace weft {

/// Finds a mapping's source and range by watching which control is moved the most.
class MappingLearner {
 public:
  /// It watches for this long from the first real movement, and waits this long for one.
  static constexpr double kWatchSeconds = 2;
  static constexpr double kPatienceSeconds = 30;

  struct Lesson {
    ClientPtr client;
    std::vector<osc::Argument> definition;  ///< for `/mapping/add`

    void report() const;
  };

  /// `request` is NAME TARGET [OPTION...]. It replaces any request that is waiting.
  void start(ClientPtr client, std::vector<osc::Argument> request, double now_seconds);
  [[nodiscard]] bool waiting() const { return client_ != nullptr; }
  void hear(const osc::Message& message, double now_seconds);
  std::optional<Lesson> poll(double now_seconds);

 private:
  struct Control {
    std::string address;
    size_t take;
    double least, most;

    /// For its size, so that a sensor's jitter loses to a fader's sweep.
    [[nodiscard]] double travel() const;
  };

  ClientPtr client_;
  std::vector<osc::Argument> request_;
  std::vector<Control> controls_;
  double deadline_seconds_ = 0;
  bool moved_ = false;
};

}  // namespace weft
