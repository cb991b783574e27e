#include "control/journal/player.h"

#include <spdlog/spdlog.h>

#include "base/text.h"
#include "instruments/catalogue.h"
#include "media/sound.h"

namespace weft {
namespace {

/// Commands that were on their way when an instrument stopped arrive within this time.
constexpr double kKeepStoppedSeconds = 10;

/// NaN stands for a value that the write left as it was.
std::vector<float> journal_values(const Entry& entry, Arguments arguments) {
  std::vector<osc::Argument> given(arguments.begin(), arguments.end());
  for (osc::Argument& argument : given) {
    const auto* number = std::get_if<double>(&argument);
    if (number != nullptr && std::isnan(*number) && entry.kind == Entry::Kind::kParameter)
      argument = kUnchanged;
  }
  return check_values(entry, given, Counts::kMayBeFractional);
}

const std::string& journal_text_argument(Arguments arguments, size_t index, std::string_view what) {
  return text_argument(journal_argument(arguments, index), what);
}

}  // namespace

JournalPlayer::JournalPlayer(Journal journal, Engine& engine, AddressTree& tree, MediaLibrary& media,
                             int threads)
    : journal_(std::move(journal)), engine_(engine), tree_(tree), media_(media), threads_(threads) {
  instances_.emplace(tree.master()->name, Instance{tree.master(), tree.master()->values});
}

int64_t JournalPlayer::next_frame() const {
  return next_line_ < journal_.lines.size() ? rescaled(journal_.lines[next_line_].seconds) : INT64_MAX;
}

void JournalPlayer::play_next() {
  const osc::ScoreEvent& line = journal_.lines[next_line_++];
  try {
    const WarningPlace place(journal_.name + ", " + line.location);
    play(line.messages[0]);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}, {}: {}", journal_.name, line.location, refusal.what());
  }
  for (; !stopped_.empty() && stopped_.front().first < engine_.frame(); stopped_.pop_front())
    instances_.erase(stopped_.front().second);
  tree_.release_unused();
}

void JournalPlayer::play(const osc::Message& line) {
  const std::string& verb = line.address;
  if (verb == Journal::kMark || verb == "/rate" || verb == "/layout" || verb == "/time") return;
  if (verb == "/close") return engine_.close();
  if (verb == "/shed") {
    return engine_.set_overload_limit(static_cast<int>(std::clamp<double>(
        number_argument(journal_argument(line.arguments, 0), "the grains"), 1, GrainPool::kNoOverloadLimit)));
  }
  if (verb == "/new") return create_instrument(line.arguments);

  const std::string& address = journal_text_argument(line.arguments, 0, "the address");
  const auto found = instances_.find(branch_of(address));
  if (found == instances_.end())
    throw Refusal(Fault::kFile, "there is no instrument for {}", printable(address, 64));
  const NodePtr& node = found->second.node;
  if (verb == "/start" && !std::exchange(node->started, true)) {
    tree_.add(node);
    apply(StartInstrument{node});
  } else if (verb == "/stop" && node->is_instrument()) {
    tree_.remove(node);
    stopped_.emplace_back(engine_.frame() + std::llround(kKeepStoppedSeconds * engine_.sample_rate()),
                          found->first);
    apply(StopInstrument{node});
  } else {
    const std::string entry_name = address.substr(std::min(found->first.size() + 2, address.size()));
    play_on_entry(verb, found->second, entry_name, std::span(line.arguments).subspan(1));
  }
}

void JournalPlayer::create_instrument(Arguments arguments) {
  const InstrumentType& type = instrument_type(journal_text_argument(arguments, 0, "the type"));
  const std::string& journal_name = journal_text_argument(arguments, 1, "the name");
  const std::string name = journal_name.substr(0, journal_name.find('~'));
  check_instrument_name(name);
  const float seed = check_values(type.table[type.table.seed.index], arguments.subspan(2))[0];
  const NodePtr node = tree_.build(type, name, seed);
  instances_.insert_or_assign(journal_name, Instance{node, node->values});
}

void JournalPlayer::play_on_entry(const std::string& verb, Instance& instance, const std::string& entry_name,
                                  Arguments arguments) {
  const std::vector<Entry>& entries = instance.node->table.entries();
  const auto found = std::ranges::find(entries, entry_name, &Entry::name);
  if (found == entries.end())
    throw Refusal(Fault::kFile, "there is no address '{}'", printable(entry_name, 64));
  const Entry& entry = *found;
  const Target target{instance.node, &entry};
  const bool loads_file = entry.is_file() && !entry.frame_export;
  const bool takes_numbers = !entry.is_file() && !entry.frame_export;
  const bool is_number_parameter = takes_numbers && entry.kind == Entry::Kind::kParameter;

  if ((verb == "/set" || verb == "/turn") && is_number_parameter) {
    const double glide_frames =
        std::clamp(number_argument(journal_argument(arguments, 0), "the glide"), 0.0, 1e12);
    apply(WriteValues{target, journal_values(entry, arguments.subspan(1)), rescaled(glide_frames),
                      verb == "/turn" ? Values::Path::kShortestTurn : Values::Path::kStraight});
  } else if (verb == "/act" && takes_numbers && entry.kind == Entry::Kind::kAction) {
    apply(RunAction{target, journal_values(entry, arguments)});
  } else if (verb == "/capture" && entry.frame_export) {
    play_capture(target, arguments);
  } else if (verb == "/file" && loads_file) {
    apply(LoadFile{.target = target, .asset = load(target, arguments)});
  } else if (verb == "/from" && loads_file) {
    instance.derivation_inputs.write_asset(entry, load(target, arguments));
  } else if (verb == "/from" && is_number_parameter) {
    instance.derivation_inputs.write(entry, journal_values(entry, arguments));
  } else if (verb == "/product" && entry.kind == Entry::Kind::kDerivedAsset) {
    Job job(threads_);
    apply(InstallDerivedAsset{target, entry.derive(instance.derivation_inputs, engine_.sample_rate(), job)});
  } else {
    throw Refusal(Fault::kFile, "'{}' is nothing that can be done to '{}'", printable(verb, 64), entry.name);
  }
}

// No file is written again. One that went to another instrument is kept in memory, for its `/file` line.
void JournalPlayer::play_capture(const Target& target, Arguments arguments) {
  Step step{ExportFrame{target}};
  apply(step);
  if (!target.entry->takes_instrument()) return;
  const FrameExport& how = *target.entry->frame_export;
  media_.hold(how.transfer_name(journal_text_argument(arguments, 0, "the name")),
              how.encode(target.node->unit->values(), step.as<ExportFrame>()->frame));
}

AssetPtr JournalPlayer::load(const Target& target, Arguments arguments) {
  const AssetFormat& format = *target.entry->fields[0].format;
  const std::string& name = journal_text_argument(arguments, 0, "the name");
  const std::string& path = journal_text_argument(arguments, 1, "the path");
  const std::string& stamp = journal_text_argument(arguments, 2, "the stamp");
  MediaSource source;
  bool changed = false;
  try {
    source = media_.find(format, path.empty() ? name : path, Trust::kLocal);
    changed = source.stamp != stamp && !source.held;
  } catch (const Refusal&) {
    // On another machine the file may be in a media folder. A copy has another date, so compare only sizes.
    source = media_.find(format, name, Trust::kLocal);
    changed = source.stamp.substr(0, source.stamp.find(' ')) != stamp.substr(0, stamp.find(' '));
  }
  const std::optional<int> input = source.builtin != nullptr ? live_input_index(source.name) : std::nullopt;
  const bool input_missing = input && *input >= engine_.inputs().count();
  if ((changed || input_missing) && warned_files_.insert(name).second) {
    spdlog::warn("'{}' {}", printable(name, 200),
                 input_missing ? "is not in the journal; give its sound with --input"
                               : "has changed since the performance");
  }
  target.node->prepare_for(source);
  WarningCollector warnings;
  AssetPtr asset = media_.load(source);
  for (const Warning& warning : warnings.take()) {
    if (warned_files_.insert(warning.text).second) spdlog::warn("{}", printable(warning.text, 1000));
  }
  return asset;
}

void JournalPlayer::apply(Step& step) {
  if (const AssetPtr* asset = step.asset()) tree_.retain(*asset);
  Batch batch{{step.engine_command()}};
  if (engine_.post(&batch)) engine_.apply_posted();
  engine_.take_batch();
}

}  // namespace weft
