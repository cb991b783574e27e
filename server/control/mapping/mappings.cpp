#include "control/mapping/mappings.h"

#include <algorithm>

#include "base/text.h"

namespace weft {
namespace {

/// The value that `route` takes from a stream's frame, whose records have `record_size` floats each. NaN if
/// the frame has none.
double stream_input(const Mapping& mapping, const Mapping::Route& route, std::span<const float> frame,
                    size_t record_size) {
  using Reduce = Mapping::Reduce;
  const size_t records = frame.size() / record_size;
  const auto count = static_cast<double>(records);
  if (mapping.reduce == Reduce::kCount) return count;
  if (mapping.reduce == Reduce::kNone) return route.take < frame.size() ? frame[route.take] : NAN;
  if (records == 0 || route.take >= record_size) return NAN;
  double sum = 0;
  double sum_of_squares = 0;
  double min = HUGE_VAL;
  double max = -HUGE_VAL;
  for (size_t i = route.take; i < frame.size(); i += record_size) {
    sum += frame[i];
    sum_of_squares += double{frame[i]} * frame[i];
    min = std::min<double>(min, frame[i]);
    max = std::max<double>(max, frame[i]);
  }
  if (mapping.reduce == Reduce::kMin) return min;
  if (mapping.reduce == Reduce::kMax) return max;
  const double mean = sum / count;
  return mapping.reduce == Reduce::kMean ? mean
                                         : std::sqrt(std::max(sum_of_squares / count - mean * mean, 0.0));
}

/// A value for each route, or none if there are no arguments. Throws Refusal.
std::vector<double> message_inputs(const Mapping& mapping, Arguments arguments) {
  std::vector<double> inputs;
  if (arguments.empty()) return inputs;
  for (const Mapping::Route& route : mapping.routes) {
    if (route.take >= arguments.size()) {
      throw Refusal(Fault::kType, "the mapping '{}' takes argument {}, but there are {}", mapping.name,
                    route.take + 1, arguments.size());
    }
    inputs.push_back(number_argument(arguments[route.take], "a mapped value"));
  }
  return inputs;
}

}  // namespace

Mappings::Mappings(const Engine& engine, const AddressTree& tree, StreamReader& streams,
                   const CommandTable& commands, const PlanningContext& planning,
                   const ClientContext& client_context)
    : engine_(engine),
      tree_(tree),
      streams_(streams),
      commands_(commands),
      planning_(planning),
      clock_(client_context.clock),
      counters_(client_context.counters),
      internal_client_(make_internal_client(client_context)) {}

void Mappings::check_room(const std::string& name) const {
  if (mappings_.size() >= limits::kMaxMappings && !mappings_.contains(name))
    throw Refusal(Fault::kLimit, "there are {} mappings already, which is the limit", limits::kMaxMappings);
}

void Mappings::add(Mapping mapping, PerformerPtr owner) {
  const std::string name = mapping.name;
  check_room(name);
  const ServerCommand* command = commands_.find(mapping.target);
  mappings_.insert_or_assign(name, ActiveMapping(std::move(mapping), std::move(owner), command));
  rebuild_index();
}

void Mappings::remove(const std::string& name) {
  mappings_.erase(name);
  rebuild_index();
}

void Mappings::rebuild_index() {
  ++counters_.revision;
  by_address_.clear();
  by_pattern_.clear();
  source_branches_.clear();
  any_polled_ = false;
  for (auto& [name, active] : mappings_) {
    const Mapping& mapping = active.definition();
    if (mapping.is_polled()) {
      any_polled_ = true;
      continue;
    }
    source_branches_.emplace(branch_of(mapping.source));
    if (mapping.source_pattern) {
      by_pattern_.push_back(&active);
    } else {
      by_address_.emplace(mapping.source, &active);
    }
  }
}

bool Mappings::listens_near(const std::string& address) const {
  return learner_.active() || source_branches_.contains(branch_of(address)) ||
         std::ranges::any_of(by_pattern_, [&](const ActiveMapping* mapping) {
           return mapping->definition().source_pattern->matches(address);
         });
}

std::vector<ActiveMapping*> Mappings::with_source(const std::string& address) const {
  std::vector<ActiveMapping*> found;
  for (auto [item, end] = by_address_.equal_range(address); item != end; ++item)
    found.push_back(item->second);
  for (ActiveMapping* mapping : by_pattern_) {
    if (mapping->definition().source_pattern->matches(address)) found.push_back(mapping);
  }
  std::ranges::sort(found, [](const ActiveMapping* a, const ActiveMapping* b) {
    return a->definition().name < b->definition().name;
  });
  return found;
}

bool Mappings::intercept(Planner& planner, const osc::Message& message) {
  if (source_branches_.empty() && !learner_.active()) return false;
  if (message.address == TuioDecoder::kCursorAddress && source_branches_.contains("tuio")) {
    for (const osc::Message& touch : tuio_.decode(planner.client(), message, clock_.seconds()))
      intercept(planner, touch);
  }
  const std::vector<ActiveMapping*> driven = with_source(message.address);
  if (driven.empty()) {
    if (learner_.active() && planner.is_foreign(message.address)) learner_.observe(message, clock_.seconds());
    return false;
  }

  const Arguments arguments = message.arguments;
  const bool is_query = arguments.empty() && !planner.is_foreign(message.address);
  for (ActiveMapping* active : driven) {
    const Mapping& mapping = active->definition();
    const bool selected = !mapping.when || (!arguments.empty() && arguments[0] == *mapping.when);
    if (selected && !is_query) active->drive(planner, message_inputs(mapping, arguments), engine_seconds());
  }
  return true;
}

void Mappings::poll() {
  for (const TuioDecoder::Lift& lift : tuio_.lift_timed_out(clock_.seconds()))
    planning_.plan_now(lift.client, [&](Planner& planner) { intercept(planner, lift.message); });
  learner_.poll(clock_.seconds());

  if (engine_.frame() < next_tick_frame()) return;
  const int64_t period_frames =
      std::max<int64_t>(std::llround(kMappingTickSeconds * engine_.sample_rate() / kQuantumFrames), 1) *
      kQuantumFrames;
  next_tick_frame_ = (engine_.frame() / period_frames + 1) * period_frames;
  for (auto& [name, mapping] : mappings_) tick(mapping);
}

void Mappings::tick(ActiveMapping& mapping) {
  const Mapping& definition = mapping.definition();
  if (definition.kind == Mapping::Source::kLfo) {
    drive_polled(mapping, std::vector<double>(definition.routes.size(), definition.lfo_at(engine_seconds())));
  } else if (definition.kind == Mapping::Source::kStream) {
    const std::optional<Target> stream = tree_.find(definition.source, clock_.schedule_seconds());
    if (stream && stream->entry->kind == Entry::Kind::kStream)
      streams_.request_latest(*stream, std::bind_front(&Mappings::take_stream_frame, this));
  }
}

void Mappings::take_stream_frame(const Target& stream, std::span<const float> frame) {
  const std::string address = stream.address();
  for (auto& [name, active] : mappings_) {
    const Mapping& mapping = active.definition();
    if (mapping.kind != Mapping::Source::kStream || mapping.source != address) continue;
    std::vector<double> inputs(mapping.routes.size());
    for (size_t i = 0; i < inputs.size(); ++i)
      inputs[i] = stream_input(mapping, mapping.routes[i], frame, stream.entry->fields.size());
    if (std::ranges::none_of(inputs, [](double input) { return std::isnan(input); }))
      drive_polled(active, inputs);
  }
}

void Mappings::drive_polled(ActiveMapping& mapping, const std::vector<double>& inputs) {
  planning_.plan_now(internal_client_,
                     [&](Planner& planner) { mapping.drive(planner, inputs, engine_seconds()); });
}

}  // namespace weft
