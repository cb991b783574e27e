#include "control/journal/player.h"

#include <spdlog/spdlog.h>

#include <fstream>

#include "base/text.h"
#include "base/text_file.h"
#include "control/journal/writer.h"
#include "instruments/catalogue.h"
#include "media/sound.h"
#include "protocol/error.h"

namespace weft {
namespace {

/// Commands that were on their way when an instrument stopped arrive within this time.
constexpr double kAfterlifeSeconds = 10;

const osc::Argument& journal_argument(Arguments arguments, size_t index) {
  if (index >= arguments.size()) throw Refusal(Fault::kFile, "the line is too short");
  return arguments[index];
}

/// NaN stands for a value that the write left as it was.
std::vector<float> journal_values(const Entry& entry, Arguments arguments) {
  std::vector<osc::Argument> given(arguments.begin(), arguments.end());
  for (osc::Argument& argument : given) {
    const auto* number = std::get_if<double>(&argument);
    if (number != nullptr && std::isnan(*number) && entry.kind == Entry::Kind::kParameter)
      argument = kUnchanged;
  }
  return check_values(entry, given, false);
}

}  // namespace

bool Journal::is_one(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;  // a pipe can be read only once
  std::string start(64, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  std::erase(start, '\0');
  return start.find(fmt::format("0 {} ", kJournalMark)) != std::string::npos;
}

Journal Journal::load(const std::filesystem::path& path) {
  std::string text = read_file(path, limits::kMaxJournalBytes);
  Journal journal{path.string()};
  try {
    // As it was written, it holds file names byte for byte.
    if (!text.starts_with("0 /") || text.find('\r') != std::string::npos) text = decode_text(text);
    text.resize(text.rfind('\n') + 1);
    journal.lines = osc::parse_text_score(text);
    const auto heading = [&](size_t index, std::string_view address) -> const osc::Argument& {
      if (index >= journal.lines.size() || journal.lines[index].messages[0].address != address) {
        throw Refusal(Fault::kFile, "it is no journal: {} is missing from its start", address);
      }
      return journal_argument(journal.lines[index].messages[0].arguments, 0);
    };
    if (const double format = number_argument(heading(0, kJournalMark), "the format");
        format > kJournalFormat) {
      throw Refusal(Fault::kFile, "the journal is in format {:g}, and this Weft reads up to {}", format,
                    kJournalFormat);
    }
    journal.sample_rate = static_cast<int>(std::clamp<double>(
        number_argument(heading(1, "/rate"), "the rate"), limits::kMinSampleRate, limits::kMaxSampleRate));
    journal.layout = text_argument(heading(2, "/layout"), "the layout");
    if (journal.seconds() > 1e9)
      throw Refusal(Fault::kFile, "{}: the frame is too large", journal.lines.back().place);
  } catch (const std::runtime_error& error) {
    throw Refusal(Fault::kFile, "{}: {}", journal.name, error.what());
  }
  return journal;
}

JournalPlayer::JournalPlayer(Journal journal, Engine& engine, AddressTree& directory, MediaLibrary& media,
                             int threads)
    : journal_(std::move(journal)), engine_(engine), directory_(directory), media_(media), threads_(threads) {
  const NodePtr& master = directory.nodes()[0];
  instances_.emplace(master->name, Instance{master, master->values});
}

int64_t JournalPlayer::next_frame() const {
  return next_ < journal_.lines.size() ? rescaled(journal_.lines[next_].seconds) : INT64_MAX;
}

void JournalPlayer::play_next() {
  const osc::ScoreEvent& line = journal_.lines[next_++];
  try {
    play(line.messages[0]);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}, {}: {}", journal_.name, line.place, refusal.what());
  }
  for (; !stopped_.empty() && stopped_.front().first < engine_.frame(); stopped_.pop_front())
    instances_.erase(stopped_.front().second);
  directory_.sweep();
}

void JournalPlayer::make(Arguments arguments) {
  const InstrumentType& type = instrument_type(text_argument(journal_argument(arguments, 0), "the type"));
  const std::string& label = text_argument(journal_argument(arguments, 1), "the name");
  const std::string name = label.substr(0, label.find('~'));
  check_instrument_name(name);
  const float seed = check_values(type.table[type.table.seed.index], arguments.subspan(2))[0];
  const NodePtr node = directory_.build(type, name, seed);
  instances_.insert_or_assign(label, Instance{node, node->values});
}

AssetPtr JournalPlayer::load(const Entry& entry, Arguments arguments) {
  const AssetFormat& format = *entry.fields[0].format;
  const std::string& name = text_argument(journal_argument(arguments, 0), "the name");
  const std::string& path = text_argument(journal_argument(arguments, 1), "the path");
  const std::string& stamp = text_argument(journal_argument(arguments, 2), "the stamp");
  MediaSource source;
  bool changed = false;
  try {
    source = media_.find(format, path.empty() ? name : path, Trust::kLocal);
    changed = source.stamp != stamp && !source.held;
  } catch (const Refusal&) {
    // On another machine the media folders have it, and a copy has another date.
    source = media_.find(format, name, Trust::kLocal);
    changed = source.stamp.substr(0, source.stamp.find(' ')) != stamp.substr(0, stamp.find(' '));
  }
  const bool deaf =
      source.builtin != nullptr && source.builtin->name == kLiveInputName && !engine_.input().connected();
  if ((changed || deaf) && warned_.insert(name).second) {
    spdlog::warn(
        "'{}' {}", printable(name, 200),
        deaf ? "is not in the journal; give its sound with --input" : "has changed since the performance");
  }
  return media_.load(source);
}

Step JournalPlayer::step_of(const std::string& what, Instance& instance, const std::string& entry_name,
                            Arguments arguments) {
  using Kind = Command::Kind;
  const Table& table = instance.node->table;
  const auto found = std::ranges::find(table.entries(), entry_name, &Entry::name);
  if (found == table.entries().end())
    throw Refusal(Fault::kFile, "there is no address '{}'", printable(entry_name, 64));
  const Entry& entry = *found;
  const bool numeric =
      !entry.is_file() && entry.kind != Entry::Kind::kDerivedAsset && entry.kind != Entry::Kind::kStream;
  Step step{.node = instance.node, .entry = &entry};
  if (what == "/set" && numeric && entry.kind == Entry::Kind::kParameter) {
    step.kind = Kind::kWrite;
    step.glide_frames =
        rescaled(std::clamp(number_argument(journal_argument(arguments, 0), "the glide"), 0.0, 1e12));
    step.values = journal_values(entry, arguments.subspan(1));
  } else if (what == "/act" && numeric && entry.kind == Entry::Kind::kAction) {
    step.kind = Kind::kAct;
    step.values = journal_values(entry, arguments);
  } else if (what == "/capture" && entry.save) {
    step.kind = Kind::kCapture;
    if (entry.hands_over)
      step.saved_to = handed_picture_name(text_argument(journal_argument(arguments, 0), "the name"));
  } else if (what == "/file" && entry.is_file()) {
    step.kind = Kind::kAsset;
    step.asset = load(entry, arguments);
  } else if (what == "/from" && entry.is_file()) {
    instance.inputs.write_asset(entry, load(entry, arguments));
  } else if (what == "/from" && numeric && entry.kind == Entry::Kind::kParameter) {
    instance.inputs.write(entry, journal_values(entry, arguments));
  } else if (what == "/product" && entry.kind == Entry::Kind::kDerivedAsset) {
    Job job(threads_);
    step.kind = Kind::kAsset;
    step.asset = entry.derive(instance.inputs, engine_.sample_rate(), job);
  } else {
    throw Refusal(Fault::kFile, "'{}' is nothing that can be done to '{}'", printable(what, 64), entry.name);
  }
  return step;
}

void JournalPlayer::play(const osc::Message& line) {
  const std::string& what = line.address;
  if (what == kJournalMark || what == "/rate" || what == "/layout" || what == "/time") return;
  if (what == "/close") return engine_.close();
  if (what == "/shed")
    return engine_.set_overload_limit(static_cast<int>(std::clamp<double>(
        number_argument(journal_argument(line.arguments, 0), "the grains"), 1, GrainPool::kNoOverloadLimit)));
  if (what == "/new") return make(line.arguments);

  const std::string& address = text_argument(journal_argument(line.arguments, 0), "the address");
  const auto found = instances_.find(branch_of(address));
  if (found == instances_.end())
    throw Refusal(Fault::kFile, "there is no instrument for {}", printable(address, 64));
  const NodePtr& node = found->second.node;
  if (what == "/start" && !std::exchange(node->started, true)) {
    directory_.adopt(node);
    apply({.kind = Command::Kind::kStart, .node = node});
  } else if (what == "/stop" && node->type != nullptr) {
    directory_.remove(node);
    stopped_.emplace_back(engine_.frame() + std::llround(kAfterlifeSeconds * engine_.sample_rate()),
                          found->first);
    apply({.kind = Command::Kind::kStop, .node = node});
  } else {
    const std::string entry_name = address.substr(std::min(found->first.size() + 2, address.size()));
    apply(step_of(what, found->second, entry_name, std::span(line.arguments).subspan(1)));
  }
}

void JournalPlayer::apply(const Step& step) {
  if (!step.kind) return;
  if (step.asset) directory_.keep(step.asset);
  std::vector<float> captured;
  Batch batch{{{*step.kind, step.node->unit.get(), step.entry, step.values, &step.asset, step.glide_frames,
                &captured}}};
  if (engine_.post(&batch)) engine_.apply_posted();
  engine_.take_batch();
  if (!step.saved_to.empty())
    media_.hold(step.saved_to, step.entry->save(step.node->unit->values(), captured));
}

}  // namespace weft
