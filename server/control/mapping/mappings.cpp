#include "control/mapping/mappings.h"

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "control/mapping/mapping_reporter.h"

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

/// A controller that sends 0 to 127 to a mapping that expects 0 to 1 would seem to be a switch.
void warn_if_far_outside(const Mapping& mapping, Mapping::Range in, double value) {
  constexpr double kToleratedOvershoot = 1;  // times the range
  if (mapping.trigger || std::abs((value - in.low) / (in.high - in.low) - 0.5) <= 0.5 + kToleratedOvershoot)
    return;
  warn({fmt::format("the mapping '{}' clamps {:g} to its `in` of {:g} to {:g}", mapping.name, value, in.low,
                    in.high),
        mapping.name + " clamps"});
}

/// A value for each route, or none for a press. It is NaN if the message stops short of it, as a pad's does
/// that has no height. Throws Refusal.
std::vector<double> message_inputs(const Mapping& mapping, Arguments arguments) {
  std::vector<double> inputs;
  if (arguments.empty() || (arguments.size() == 1 && is_bang(arguments[0]))) return inputs;
  for (const Mapping::Route& route : mapping.routes) {
    if (route.take < arguments.size()) {
      inputs.push_back(number_argument(arguments[route.take], "a mapped value"));
      warn_if_far_outside(mapping, route.in, inputs.back());
      continue;
    }
    const std::string lack = fmt::format("the mapping '{}' takes argument {}, but there are {}", mapping.name,
                                         route.take + 1, arguments.size());
    if (inputs.empty()) throw Refusal(Fault::kType, "{}", lack);
    warn({lack + ", so that value stays as it is", mapping.name + " lacks"});
    inputs.push_back(NAN);
  }
  return inputs;
}

bool is_selected(const Mapping& mapping, Arguments arguments) {
  if (!mapping.when || arguments.empty()) return !mapping.when;
  const std::optional<double> wanted = numeric_value(*mapping.when);
  return wanted ? wanted == numeric_value(arguments[0]) : arguments[0] == *mapping.when;
}

}  // namespace

Mappings::Mappings(const Engine& engine, const AddressTree& tree, StreamReader& streams,
                   const CommandTable& commands, const PlanningContext& planning,
                   const ClientContext& client_context, double tuio_timeout_seconds)
    : engine_(engine),
      tree_(tree),
      streams_(streams),
      commands_(commands),
      planning_(planning),
      clock_(client_context.clock),
      counters_(client_context.counters),
      client_context_(client_context),
      tuio_(tuio_timeout_seconds) {}

void Mappings::check_room(const std::string& name) const {
  if (mappings_.size() >= limits::kMaxMappings && !mappings_.contains(name))
    throw Refusal(Fault::kLimit, "there are {} mappings already, which is the limit", limits::kMaxMappings);
}

void Mappings::add(Mapping mapping, const ClientPtr& maker) {
  const std::string name = mapping.name;
  check_room(name);
  const ServerCommand* command = commands_.find(mapping.target);
  auto sender = std::make_shared<Client>(std::make_shared<MappingReporter>(name, maker, client_context_.log),
                                         client_context_);
  sender->yields = mapping.yields;
  const std::optional<Target> watched =
      mapping.yields ? tree_.find(mapping.target, clock_.schedule_seconds()) : std::nullopt;
  ActiveMapping active(std::move(mapping), maker->performer, command, std::move(sender));
  if (watched) active.watch(*watched);
  mappings_.insert_or_assign(name, std::move(active));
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

bool Mappings::accepts_bundle(const Client& client, std::span<const osc::Message> messages) {
  return !source_branches_.contains("tuio") || !tuio_.is_late(client, messages, clock_.seconds());
}

void Mappings::send_when_instrument_exists(const ClientPtr& client, const osc::Message& message) {
  std::erase_if(waiting_, [&](const WaitingMessage& other) { return other.message == message; });
  if (waiting_.size() == limits::kMaxMappings)
    throw Refusal(Fault::kLimit, "{} messages of mapping files are waiting already", limits::kMaxMappings);
  waiting_.push_back({client, message});
}

void Mappings::send_waiting_messages() {
  const auto is_sent = [&](const WaitingMessage& waiting) {
    const osc::Message& message = waiting.message;
    const NodePtr node = tree_.find_node(branch_of(message.address), clock_.schedule_seconds());
    if (!node || !node->started) return false;
    const auto plan = [&](Planner& planner) {
      planner.plan_message(message);
      planner.report_warnings(message.address);
    };
    if (const std::optional<Refusal> refusal = planning_.plan_now(waiting.client, plan))
      waiting.client->notify(message.address,
                             fmt::format("a mapping file cannot send it: {}", refusal->what()));
    return true;
  };
  for (WaitingMessage& waiting : std::exchange(waiting_, {})) {
    if (!is_sent(waiting)) waiting_.push_back(std::move(waiting));
  }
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
    if (is_selected(mapping, arguments) && !is_query)
      active->drive(planner, message_inputs(mapping, arguments), engine_seconds());
  }
  return true;
}

void Mappings::poll() {
  for (const TuioDecoder::Lift& lift : tuio_.lift_timed_out(clock_.seconds())) {
    planning_.plan_now(lift.client, [&](Planner& planner) {
      warn("a touch is lifted, as its tracker has gone silent; see --tuio-timeout");
      intercept(planner, lift.message);
      planner.report_warnings(TuioDecoder::kCursorAddress);
    });
  }
  send_waiting_messages();
  learner_.poll(clock_.seconds());
  if (std::erase_if(mappings_, [](const auto& item) { return item.second.is_taken_over(); }) > 0)
    rebuild_index();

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
  if (mapping.is_taken_over()) return;  // a stream's frame may arrive before `poll` has removed it
  const std::string& target = mapping.definition().target;
  const std::optional<Refusal> refusal = planning_.plan_now(mapping.polled_sender(), [&](Planner& planner) {
    mapping.drive(planner, inputs, engine_seconds());
    planner.report_warnings(target);
  });
  if (refusal) mapping.polled_sender()->refuse(target, *refusal);
}

}  // namespace weft
