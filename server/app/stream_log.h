#pragma once

#include <cstdio>
#include <memory>

#include "base/staged_file.h"
#include "control/controller.h"

namespace weft {

/// Writes the streams that match a pattern to a file during a render, as JSON Lines, one frame a line.
class StreamLog {
 public:
  /// Throws Refusal, as the other methods do.
  StreamLog(const std::vector<std::string>& patterns, double hz, const std::filesystem::path& path,
            double sample_rate);

  /// Writes the frames whose time has come by `frame`, and lies before `end_frame`.
  void write_due(const Controller& controller, int64_t frame, int64_t end_frame);
  /// Refuses if a pattern never matched a stream.
  void commit();

 private:
  void write_frame(const Target& target, double seconds);

  std::vector<osc::Pattern> patterns_;
  std::vector<bool> matched_;
  double hz_;
  double sample_rate_;
  std::filesystem::path path_;
  StagedFile staged_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_;
  int64_t ticks_ = 0;
  std::vector<float> values_;
};

}  // namespace weft
