#include "control/mapping/mappings.h"

#include <algorithm>

#include "base/text.h"
#include "control/commands/commands.h"
#include "control/planning/planner.h"

namespace weft {
namespace {

/// An action fires again once its source has fallen this far below the trigger.
constexpr double kRearmShare = 0.8;

bool drives_preset(const Mapping& mapping) {
  return mapping.target == "/preset/morph" || mapping.target == "/preset/load";
}

double reduce_frame(const Mapping& mapping, size_t take, std::span<const float> frame, size_t record) {
  using Reduce = Mapping::Reduce;
  const size_t count = frame.size() / record;
  if (mapping.reduce == Reduce::kCount) return static_cast<double>(count);
  if (mapping.reduce == Reduce::kNone) return take < frame.size() ? frame[take] : NAN;
  if (count == 0 || take >= record) return NAN;
  double sum = 0;
  double squares = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (size_t i = take; i < frame.size(); i += record) {
    sum += frame[i];
    squares += double{frame[i]} * frame[i];
    least = std::min<double>(least, frame[i]);
    most = std::max<double>(most, frame[i]);
  }
  const double mean = sum / static_cast<double>(count);
  const std::array results = {mean, least, most,
                              std::sqrt(std::max(squares / static_cast<double>(count) - mean * mean, 0.0))};
  return results[static_cast<size_t>(mapping.reduce) - 1];
}

void check_target(const Mapping& mapping, const Target& target) {
  const Entry& entry = *target.entry;
  if (entry.hands_over) {
    if (mapping.with.size() != 1)
      throw Refusal(Fault::kValue, "{} needs 'with', to name an instrument", target.address());
    return;
  }
  if (entry.is_file() || entry.kind == Entry::Kind::kStream) {
    throw Refusal(Fault::kType, "{} takes no numbers, so nothing can be mapped to it", target.address());
  }
  const size_t room = entry.is_list() ? entry.list_capacity : std::max<size_t>(entry.fields.size(), 1);
  for (const Mapping::Wire& wire : mapping.wires) {
    if (wire.put >= room)
      throw Refusal(Fault::kValue, "'put' is {}, but {} takes {}", wire.put + 1, target.address(), room);
  }
  if (!mapping.with.empty()) check_values(entry, mapping.with);
}

}  // namespace

Mappings::Mappings(Hub& hub)
    : hub_(hub), nobody_(std::make_shared<Client>(std::make_shared<InternalPeer>(), hub.commons)) {}

void Mappings::check_claims(const Mapping& mapping, Planner& planner) {
  for (const Target& target : planner.matches(mapping.target)) planner.check_claim(target);
}

void Mappings::check_room(const std::string& name) const {
  if (mappings_.size() >= limits::kMaxMappings && !mappings_.contains(name))
    throw Refusal(Fault::kLimit, "there are {} mappings already, which is the limit", limits::kMaxMappings);
}

void Mappings::check(Mapping& mapping, Planner& planner) const {
  check_room(mapping.name);
  if (const auto old = mappings_.find(mapping.name); old != mappings_.end())
    check_claims(old->second, planner);
  if (const auto source = hub_.directory.find(mapping.source, planner.when());
      source && source->entry->kind == Entry::Kind::kStream) {
    mapping.kind = Mapping::Source::kStream;
    const size_t room =
        mapping.reduce == Mapping::Reduce::kNone ? source->entry->max_floats() : source->entry->fields.size();
    for (const Mapping::Wire& wire : mapping.wires) {
      if (wire.take >= room)
        throw Refusal(Fault::kValue, "'take' is {}, but {} has {}", wire.take + 1, mapping.source, room);
    }
  } else if (mapping.source.find("/state/") != std::string::npos) {
    if (!hub_.restoring) throw planner.unknown(mapping.source);
    mapping.kind = Mapping::Source::kStream;
  } else if (find_server_command(mapping.source) != nullptr) {
    throw Refusal(Fault::kValue, "{} is the server's own, and cannot be a source", mapping.source);
  }
  if (drives_preset(mapping)) {
    if (mapping.with.empty())
      throw Refusal(Fault::kValue, "{} needs 'with', to name its presets", mapping.target);
    return;
  }
  if (find_server_command(mapping.target) != nullptr) {
    throw Refusal(Fault::kValue,
                  "of the server's commands, a mapping can drive /preset/morph and /preset/load");
  }
  for (const Target& target :
       hub_.restoring ? planner.matches(mapping.target) : planner.resolve(mapping.target)) {
    check_target(mapping, target);
    planner.check_claim(target);
  }
}

void Mappings::add(Mapping mapping) {
  const std::string name = mapping.name;
  check_room(name);
  mappings_.insert_or_assign(name, std::move(mapping));
  index();
}

void Mappings::remove(const std::string& name) {
  mappings_.erase(name);
  index();
}

void Mappings::index() {
  ++hub_.commons.revision;
  by_source_.clear();
  by_pattern_.clear();
  branches_.clear();
  ticking_ = false;
  for (auto& [name, mapping] : mappings_) {
    if (mapping.kind != Mapping::Source::kMessage) {
      ticking_ = true;
      continue;
    }
    ++branches_[std::string(branch_of(mapping.source))];
    if (mapping.pattern) {
      by_pattern_.push_back(&mapping);
    } else {
      by_source_.emplace(mapping.source, &mapping);
    }
  }
}

bool Mappings::listens_near(const std::string& address) const {
  return learner_.waiting() || branches_.contains(branch_of(address)) ||
         std::any_of(by_pattern_.begin(), by_pattern_.end(),
                     [&](const Mapping* mapping) { return mapping->pattern->matches(address); });
}

bool Mappings::hear(Planner& planner, const osc::Message& message) {
  if (branches_.empty() && !learner_.waiting()) return false;
  if (message.address == TuioDecoder::kCursors && branches_.contains("tuio")) {
    for (const osc::Message& touch : tuio_.hear(planner.client(), message, hub_.commons.now.seconds))
      hear(planner, touch);
  }
  std::vector<Mapping*> hearers;
  for (auto [item, end] = by_source_.equal_range(message.address); item != end; ++item)
    hearers.push_back(item->second);
  std::ranges::copy_if(by_pattern_, std::back_inserter(hearers),
                       [&](const Mapping* mapping) { return mapping->pattern->matches(message.address); });
  if (hearers.empty() && learner_.waiting() && planner.is_foreign(message.address))
    learner_.hear(message, hub_.commons.now.seconds);
  std::ranges::sort(hearers, {}, &Mapping::name);

  const std::vector<osc::Argument>& arguments = message.arguments;
  for (Mapping* mapping : hearers) {
    if (mapping->when && (arguments.empty() || arguments[0] != *mapping->when)) continue;
    if (arguments.empty() && !planner.is_foreign(message.address)) continue;  // a query
    std::vector<double> inputs;
    for (size_t i = 0; i < mapping->wires.size() && !arguments.empty(); ++i) {
      const size_t take = mapping->wires[i].take;
      if (take >= arguments.size()) {
        throw Refusal(Fault::kType, "the mapping '{}' takes argument {}, but there are {}", mapping->name,
                      take + 1, arguments.size());
      }
      inputs.push_back(number_argument(arguments[take], "a mapped value"));
    }
    drive(planner, *mapping, inputs);
  }
  return !hearers.empty();
}

void Mappings::drive(Planner& planner, Mapping& mapping, const std::vector<double>& inputs) {
  const std::vector<Target> targets = planner.matches(mapping.target);
  const bool acts =
      targets.empty() ? mapping.target == "/preset/load" : targets[0].entry->kind == Entry::Kind::kAction;
  const double now = static_cast<double>(hub_.engine.frame()) / hub_.engine.sample_rate();

  // A parameter is smoothed by gliding, and an action's arguments here.
  const double elapsed = now - std::exchange(mapping.heard_seconds, now);
  const bool fresh = mapping.shares.empty();
  const double pace =
      acts && !fresh && mapping.smooth_seconds > 0 ? 1 - std::exp(-elapsed / mapping.smooth_seconds) : 1;
  const std::vector<double> before = mapping.shares;
  mapping.shares.resize(mapping.wires.size());
  for (size_t i = 0; i < mapping.wires.size(); ++i) {
    mapping.shares[i] =
        mix(mapping.shares[i], inputs.empty() ? 1 : Mapping::share_of(mapping.wires[i], inputs[i]), pace);
  }

  const bool ticks = mapping.kind != Mapping::Source::kMessage;
  const bool button =
      acts && (targets.empty() || targets[0].entry->fields.empty() || targets[0].entry->hands_over);
  if (!inputs.empty() && (mapping.trigger || button || (acts && ticks && mapping.every_seconds == 0))) {
    const double threshold = mapping.trigger.value_or(0.5);
    if (mapping.shares[0] < kRearmShare * threshold) mapping.armed = true;
    if (mapping.shares[0] < threshold || !std::exchange(mapping.armed, false)) return;
  } else if (ticks && !acts && mapping.shares == before) {
    return;
  }
  if (now < mapping.fired_seconds + mapping.every_seconds) return;
  mapping.fired_seconds = now;

  const Planner::Patronage patronage(planner, mapping.maker);
  for (const Target& target : targets) drive_target(planner, mapping, target);
  if (!drives_preset(mapping)) return;
  std::vector<osc::Argument> arguments = mapping.with;
  if (!acts) {
    arguments.resize(3);
    arguments[2] = mapping.value_at(mapping.shares[0], mapping.wires[0].out.value_or(Mapping::Range{}));
  }
  plan_server_command(planner, *find_server_command(mapping.target), arguments);
}

void Mappings::drive_target(Planner& planner, const Mapping& mapping, const Target& target) {
  const Entry& entry = *target.entry;
  // A source may fire faster than pictures are made.
  if (entry.hands_over && planner.client()->loads == 0) planner.plan_unless_claimed(target, mapping.with, {});
  if (entry.is_file() || entry.kind == Entry::Kind::kStream) return;  // another instrument has taken the name
  std::vector<osc::Argument> arguments = mapping.with;
  std::vector<osc::Argument>& last = target.node->mapped_arguments[entry.index];
  if (arguments.empty() && entry.kind == Entry::Kind::kAction) {
    arguments = last;
    for (size_t i = arguments.size(); i < entry.required; ++i)
      arguments.emplace_back((entry.fields[i].min + entry.fields[i].max) / 2);
  } else if (arguments.empty()) {
    arguments.assign(entry.is_list() ? target.node->values.all(param_of(entry)).size() : entry.fields.size(),
                     kUnchanged);
  }
  for (size_t i = 0; i < mapping.wires.size() && !entry.fields.empty(); ++i) {
    const Mapping::Wire& wire = mapping.wires[i];
    if (!entry.is_list() && wire.put >= entry.fields.size()) return;
    const Field& field = entry.fields[entry.is_list() ? 0 : wire.put];
    if (wire.put >= arguments.size())
      arguments.resize(entry.is_list() ? wire.put + 1 : entry.fields.size(),
                       entry.is_list() ? kUnchanged : 1.0);
    const double value =
        mapping.value_at(mapping.shares[i], wire.out.value_or(Mapping::Range{field.min, field.max}));
    arguments[wire.put] = field.type == FieldType::kReal ? value : std::round(value);
  }
  const bool ticks = mapping.kind != Mapping::Source::kMessage;
  if (std::exchange(last, arguments) == arguments && ticks && entry.kind == Entry::Kind::kParameter) return;

  std::optional<double> glide;
  const bool sweeps = ticks && entry.can_glide && entry.fields[0].type == FieldType::kReal;
  if (entry.can_glide) glide = std::max(mapping.smooth_seconds, sweeps ? 1.25 * kTickSeconds : 0);
  planner.plan_unless_claimed(target, arguments, glide);
}

void Mappings::plan_aside(const ClientPtr& client, const std::function<void(Planner&)>& plan) {
  Planner planner(hub_, client);
  try {
    planner.begin({});
    plan(planner);
    planner.submit();
  } catch (const Refusal&) {
    planner.undo();
  }
}

void Mappings::follow_stream(const Target& stream, std::span<const float> frame) {
  const std::string address = stream.address();
  for (auto& item : mappings_) {
    Mapping& mapping = item.second;
    if (mapping.kind != Mapping::Source::kStream || mapping.source != address) continue;
    std::vector<double> inputs(mapping.wires.size());
    for (size_t i = 0; i < inputs.size(); ++i)
      inputs[i] = reduce_frame(mapping, mapping.wires[i].take, frame, stream.entry->fields.size());
    if (std::ranges::any_of(inputs, [](double input) { return std::isnan(input); })) continue;
    plan_aside(nobody_, [&](Planner& planner) { drive(planner, mapping, inputs); });
  }
}

void Mappings::tick(Mapping& mapping) {
  if (mapping.kind == Mapping::Source::kLfo) {
    const double wave = mapping.wave_at(static_cast<double>(hub_.engine.frame()) / hub_.engine.sample_rate());
    plan_aside(nobody_, [&](Planner& planner) {
      drive(planner, mapping, std::vector<double>(mapping.wires.size(), wave));
    });
  } else if (mapping.kind == Mapping::Source::kStream) {
    const auto stream = hub_.directory.find(mapping.source, hub_.pipeline.seconds_of({}));
    if (!stream || stream->entry->kind != Entry::Kind::kStream) return;
    hub_.publisher.peek(*stream, [this](const Target& target, std::span<const float> frame) {
      follow_stream(target, frame);
    });
  }
}

void Mappings::poll() {
  for (const TuioDecoder::Lift& lift : tuio_.lift_silent(hub_.commons.now.seconds)) {
    plan_aside(lift.client, [&](Planner& planner) { hear(planner, lift.message); });
  }
  if (std::optional<MappingLearner::Lesson> lesson = learner_.poll(hub_.commons.now.seconds)) {
    Planner planner(hub_, lesson->client);
    try {
      planner.begin({});
      planner.plan({"/mapping/add", lesson->definition});
      planner.add_effect([&] { lesson->report(); });
      planner.submit();
    } catch (const Refusal& refusal) {
      lesson->client->refuse("/mapping/learn", refusal);
    }
  }
  if (hub_.engine.frame() < next_tick_frame()) return;
  const int64_t period =
      std::max<int64_t>(std::llround(kTickSeconds * hub_.engine.sample_rate() / kQuantumFrames), 1) *
      kQuantumFrames;
  next_tick_frame_ = (hub_.engine.frame() / period + 1) * period;
  for (auto& [name, mapping] : mappings_) tick(mapping);
}

}  // namespace weft
