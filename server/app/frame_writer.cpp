#include "app/frame_writer.h"

#include <spdlog/spdlog.h>

#include "base/refusal.h"
#include "base/staged_file.h"
#include "instruments/catalogue.h"

namespace weft {

std::filesystem::path FrameWriter::next_file(const std::string& name) const {
  return folder_ / fmt::format("{}-{:06}.png", name, number_);
}

void FrameWriter::write_due(const AddressTree& tree, int64_t frame, int64_t end_frame) {
  for (; std::llround(static_cast<double>(number_) * frames_per_picture_) <= std::min(frame, end_frame - 1);
       ++number_) {
    for (const NodePtr& node : tree.nodes()) {
      if (!node->is_instrument()) continue;
      for (const InstrumentTable::View& view : node->type->table.pictures) {
        if (!view.stream) continue;
        std::vector<float> values;
        node->unit->capture(*view.stream, values);
        write_file_whole(next_file(last_name_ = node->name), view.draw(node->unit->values(), values).png());
      }
    }
  }
}

void FrameWriter::finish() const {
  if (last_name_.empty()) {
    const auto paints = [](const InstrumentType& type) {
      return std::ranges::any_of(type.table.pictures,
                                 [](const auto& view) { return view.stream.has_value(); });
    };
    throw Refusal(Fault::kValue, "--frames needs an instrument that paints, such as a {}",
                  std::ranges::find_if(catalogue(), paints)->name);
  }
  if (std::error_code error; std::filesystem::exists(next_file(last_name_), error))
    spdlog::warn("the pictures from {} on are left from an earlier render", next_file(last_name_).string());
}

}  // namespace weft
