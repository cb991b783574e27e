#pragma once

#include <filesystem>

#include "control/tree/address_tree.h"

namespace weft {

/// Writes the moving picture of each instrument that has one, as FOLDER/NAME-000000.png and so on. Picture n
/// shows the time n / `hz`. Every method throws Refusal.
class FrameWriter {
 public:
  FrameWriter(std::filesystem::path folder, double hz, double sample_rate)
      : folder_(std::move(folder)), frames_per_picture_(sample_rate / hz) {}

  /// Writes the pictures that are due by `frame`, where the render is paused.
  void write_due(const AddressTree& tree, int64_t frame, int64_t end_frame);
  /// Refuses if no instrument painted anything.
  void finish() const;

 private:
  [[nodiscard]] std::filesystem::path next_file(const std::string& name) const;

  std::filesystem::path folder_;
  double frames_per_picture_;
  int64_t number_ = 0;
  std::string last_name_;
};

}  // namespace weft
