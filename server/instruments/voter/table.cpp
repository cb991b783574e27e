#include "instruments/voter/table.h"

namespace weft::voter {

VoterTable::VoterTable() : InstrumentTable(-6, 40) {
  entry(weights.index).list_filler = 1;
  entry(update.index).implies = [this](std::span<const float>, const Asset*) {
    return std::vector<Write>{{updates.index, {}}};
  };
  entry(note.index).implies = [this](std::span<const float> arguments, const Asset*) {
    const bool releases = arguments.size() > 1 && arguments[1] == 0;
    return releases ? std::vector<Write>{} : std::vector<Write>{{fundamental.index, {arguments[0]}}};
  };
}

Shape VoterTable::shape(const Values& values) const {
  return {values.count(size, 0), values.count(size, 1), values.count(colours)};
}

std::string VoterTable::warning(const Values& values) const {
  return kBudget.warning(values(rate), work_per_generation(shape(values)));
}

const VoterTable& table() {
  static const VoterTable instance;
  return instance;
}

}  // namespace weft::voter
