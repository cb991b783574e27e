#include "instruments/catalogue.h"

#include "base/refusal.h"
#include "base/text.h"
#include "instruments/delay/table.h"
#include "instruments/fern/table.h"
#include "instruments/reverb/table.h"
#include "instruments/scratcher/table.h"
#include "instruments/sonagram/table.h"
#include "instruments/spray/table.h"
#include "instruments/string/table.h"
#include "instruments/swarm/table.h"
#include "instruments/voter/table.h"
#include "instruments/washi/table.h"

namespace weft {

const std::vector<InstrumentType>& catalogue() {
  static const std::vector<InstrumentType> types = {
      swarm::type(),  voter::type(),    fern::type(),  spray::type(),  scratcher::type(),
      string::type(), sonagram::type(), washi::type(), reverb::type(), delay::type(),
  };
  return types;
}

const InstrumentType& instrument_type(std::string_view name) {
  std::vector<std::string> names;
  for (const InstrumentType& type : catalogue()) {
    if (type.name == lower_case(name)) return type;
    names.push_back(type.name);
  }
  throw Refusal(Fault::kValue, "there is no instrument type '{}'; the types are {}", name, join(names, ", "));
}

}  // namespace weft
