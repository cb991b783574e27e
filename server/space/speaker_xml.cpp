#include <algorithm>
#include <pugixml.hpp>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "space/speaker_file.h"

namespace weft {
namespace {

using Element = pugi::xml_node;

bool has_name(Element element, std::string_view name) {
  return lower_case(element.name()) == lower_case(name);
}

class XmlReader {
 public:
  explicit XmlReader(std::string_view text) : text_(text) {}

  std::vector<Speaker> read() {
    pugi::xml_document document;
    const auto result =
        document.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result)
      throw Refusal(Fault::kFile, "line {}: it is not well-formed XML: {}", line_at(result.offset),
                    result.description());
    const Element root = document.document_element();
    if (has_name(root, "SPEAKER_SETUP")) {
      read_spatgris(root);
    } else if (has_name(root, "SpeakerSetup")) {
      read_old_spatgris(root);
    } else if (has_name(root, "asdf")) {
      for (const Element item : elements(child(root, "reproduction_setup"))) read_ssr(item);
    } else {
      throw fault(root, "is neither a SpatGRIS speaker setup nor a SoundScape Renderer reproduction setup");
    }
    return std::move(speakers_);
  }

 private:
  [[nodiscard]] ptrdiff_t line_at(ptrdiff_t offset) const {
    return 1 + std::count(text_.begin(), text_.begin() + std::clamp<ptrdiff_t>(offset, 0, std::ssize(text_)),
                          '\n');
  }
  [[nodiscard]] Refusal fault(Element element, const std::string& what) const {
    return {Fault::kFile, "line {}: <{}> {}", line_at(element.offset_debug()), printable(element.name(), 40),
            what};
  }
  [[nodiscard]] Refusal unplayable(Element element) const {
    return fault(element, "is a feature that Weft cannot play");
  }

  static std::vector<Element> elements(Element parent) {
    std::vector<Element> found(parent.begin(), parent.end());
    std::erase_if(found, [](Element node) { return node.type() != pugi::node_element; });
    return found;
  }
  static Element find(Element parent, std::string_view name) {
    return parent.find_child([&](Element element) { return has_name(element, name); });
  }
  [[nodiscard]] Element child(Element parent, std::string_view name) const {
    if (!find(parent, name)) throw fault(parent, fmt::format("has no <{}>", name));
    return find(parent, name);
  }
  static std::string attribute_text(Element element, std::string_view name) {
    const auto named = [&](pugi::xml_attribute attribute) {
      return lower_case(attribute.name()) == lower_case(name);
    };
    return lower_case(trim(element.find_attribute(named).value()));
  }
  [[nodiscard]] double number(Element element, std::string_view name,
                              std::optional<double> fallback = {}) const {
    const std::string text = attribute_text(element, name);
    if (text == "true" || text == "false") return text == "true" ? 1 : 0;
    const std::optional<double> value = text.empty() ? fallback : parse_number(text);
    if (!value || !(std::abs(*value) <= 1e6))
      throw fault(element, fmt::format("needs a number for {}, not '{}'", name, printable(text, 40)));
    return *value;
  }

  /// X is to the right and Y to the front. The element's name holds the channel.
  void read_spatgris(Element root) {
    if (number(root, "GENERAL_MUTE", 0) != 0)
      throw fault(root, "has GENERAL_MUTE on, so nothing would be heard");
    for (const Element item : elements(root)) {
      if (has_name(item, "SPEAKER_GROUP") || has_name(item, "SPEAKER")) {
        read_spatgris_node(item, {}, 0);
        continue;
      }
      const std::string name = lower_case(item.name());
      const auto channel = name.starts_with("speaker_") ? parse_number(name.substr(8)) : std::nullopt;
      if (!channel) throw unplayable(item);
      const Element at = child(item, "POSITION");
      add_spatgris(item, *channel, {number(at, "Y"), -number(at, "X"), number(at, "Z")});
    }
  }

  /// Since version 4, speakers are in groups, and each position is relative to that of its group.
  void read_spatgris_node(Element item, const Vector& origin, int depth) {
    constexpr int kMaxGroupDepth = 16;
    const bool is_group = has_name(item, "SPEAKER_GROUP");
    if (!is_group && !has_name(item, "SPEAKER")) throw unplayable(item);
    const Vector location = origin + cartesian_position(item, is_group);
    if (!is_group) return add_spatgris(item, number(item, "SPEAKER_PATCH_ID"), location);
    if (depth == kMaxGroupDepth)
      throw fault(item, fmt::format("is nested more than {} deep", kMaxGroupDepth));
    for (const char* angle : {"YAW", "PITCH", "ROLL"}) {
      if (std::fmod(number(item, angle, 0), 360) != 0)
        throw fault(
            item,
            fmt::format("is turned by {}, which is unsupported; ungroup its speakers in SpatGRIS", angle));
    }
    for (const Element member : elements(item)) read_spatgris_node(member, location, depth + 1);
  }

  /// From "(X, Y, Z)".
  [[nodiscard]] Vector cartesian_position(Element item, bool optional) const {
    const std::string text = attribute_text(item, "CARTESIAN_POSITION");
    if (text.empty() && optional) return {};
    std::vector<double> numbers;
    for (const std::string_view word : split(text, "(), "))
      numbers.push_back(parse_number(word).value_or(NAN));
    if (numbers.size() != 3 ||
        !std::ranges::all_of(numbers, [](double value) { return std::abs(value) <= 1e6; }))
      throw fault(item, fmt::format("needs (X, Y, Z) for CARTESIAN_POSITION, not '{}'", printable(text, 60)));
    return {numbers[1], -numbers[0], numbers[2]};
  }

  void add_spatgris(Element item, double channel, const Vector& location) {
    Speaker speaker{to_channel_number(channel), location};
    if (number(item, "DIRECT_OUT_ONLY", 0) != 0) speaker.role = Speaker::Role::kSubwoofer;
    std::string state = attribute_text(item, "IO_STATE");
    if (state.empty()) state = attribute_text(item, "STATE");
    if (state == "muted") {
      speaker.role = Speaker::Role::kMuted;
    } else if (state != "normal" && !state.empty()) {
      throw fault(item, fmt::format("has the STATE '{}', which Weft cannot play", printable(state, 40)));
    }
    speaker.gain = std::pow(10, number(item, "GAIN", 0) / 20);
    speaker.low_cut_hz =
        number(item, "HIGHPASS_FREQ", number(item, "FREQ", number(find(item, "HIGHPASS"), "FREQ", 0)));
    speakers_.push_back(speaker);
  }

  /// Azimuth runs clockwise, and Zenith is elevation. The stored triplets are recomputed.
  void read_old_spatgris(Element root) {
    for (const Element ring : elements(root)) {
      if (has_name(ring, "triplet")) continue;
      if (!has_name(ring, "Ring")) throw unplayable(ring);
      for (const Element item : elements(ring)) {
        const Direction direction{static_cast<float>(-number(item, "Azimuth")),
                                  static_cast<float>(number(item, "Zenith"))};
        speakers_.push_back(
            {to_channel_number(number(item, "OutputPatch")), Vector::toward(direction),
             number(item, "DirectOut", 0) != 0 ? Speaker::Role::kSubwoofer : Speaker::Role::kMain,
             std::pow(10, number(item, "Gain", 0) / 20), 0, number(item, "HighPassCutoff", 0)});
      }
    }
  }

  [[nodiscard]] Vector position(Element parent) const {
    const Element at = child(parent, "position");
    return {number(at, "x"), number(at, "y"), number(at, "z", 0)};
  }

  /// Adds a speaker at `location`, with the model, weight and delay of the element `prototype`.
  void add_ssr(Element prototype, const Vector& location) {
    const std::string model = attribute_text(prototype, "model");
    if (!model.empty() && model != "normal" && model != "subwoofer") {
      throw fault(prototype, fmt::format("has the model '{}', which Weft cannot play", printable(model, 40)));
    }
    speakers_.push_back({next_channel_++, location,
                         model == "subwoofer" ? Speaker::Role::kSubwoofer : Speaker::Role::kMain,
                         number(prototype, "weight", 1), 1000 * number(prototype, "delay", 0)});
  }

  /// x is to the front and y to the left. Channels follow the order of the file.
  void read_ssr(Element item) {
    const bool linear = has_name(item, "linear_array");
    if (has_name(item, "loudspeaker")) return add_ssr(item, position(item));
    if (!linear && !has_name(item, "circular_array") && !has_name(item, "skip")) throw unplayable(item);
    const int count =
        to_channel_number(number(item, "number", has_name(item, "skip") ? std::optional(1.0) : std::nullopt));
    if (count < 0 || next_channel_ + count > limits::kMaxChannels + 1) {
      throw fault(item, fmt::format("reaches outside channels 1 to {}", limits::kMaxChannels));
    }
    if (has_name(item, "skip")) {
      next_channel_ += count;
      return;
    }
    // An array's spacing comes from its <second> or its <last> element. A circular array with neither spans
    // the whole circle.
    const Element first = child(item, "first");
    const Element second = find(item, "second");
    const Element end = second || (!linear && !find(item, "last")) ? second : child(item, "last");
    const double steps = second ? 1 : std::max(count - 1, 1);
    const Vector centre = find(item, "center") ? position(find(item, "center")) : Vector{};
    const Vector radius = position(first) - centre;
    for (int i = 0; i < count; ++i) {
      if (linear) {
        add_ssr(first, position(first) + (position(end) - position(first)) * (i / steps));
        continue;
      }
      const double angle_rad =
          radians(end ? number(child(end, "angle"), "azimuth") * i / steps : 360.0 * i / count);
      add_ssr(first,
              centre + Vector{radius.x * std::cos(angle_rad) - radius.y * std::sin(angle_rad),
                              radius.x * std::sin(angle_rad) + radius.y * std::cos(angle_rad), radius.z});
    }
  }

  std::string_view text_;
  std::vector<Speaker> speakers_;
  int next_channel_ = 1;
};

}  // namespace

std::vector<Speaker> parse_xml_speakers(std::string_view text) { return XmlReader(text).read(); }

}  // namespace weft
