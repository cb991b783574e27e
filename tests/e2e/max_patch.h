#pragma once

#include <list>
#include <map>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "support/checks.h"
#include "support/files.h"

namespace weft::test {

/// A stand-in for Max, which passes messages along a patch's cords on a simulated clock. It knows the kinds
/// of box that Weft's patches use, except those that join a stream's chunks. It shows that the wiring does
/// what was meant, not that Max agrees.
class MaxPatch {
 public:
  /// A file of clients/max.
  explicit MaxPatch(const std::string& file) {
    load(file, {});
    for (Box& box : boxes_) {
      if (box.kind == "loadbang") output(box, 0, "bang");
    }
  }

  /// What has reached `udpsend`, and what has been printed, a line each.
  Words sent;
  std::string printed;

  void type(const std::string& field, const std::string& text) { output(named(field), 0, "text " + text); }
  /// `position` is from 0 to 1.
  void drag(const std::string& slider, double position) { input(named(slider), fmt::to_string(position)); }
  /// What a slider or a light shows.
  double shown(const std::string& name) { return std::stod(named(name).value); }

  void receive(const std::string& message) {
    for (Box& box : boxes_) {
      if (box.kind == "udpreceive") output(box, 0, message);
    }
  }

  void wait(int milliseconds) {
    for (const int end = now_ + milliseconds; now_ < end;) {
      now_ += 100;
      for (Box& box : boxes_) {
        if (box.due == 0 || box.due > now_) continue;
        box.due = box.kind == "metro" ? now_ + std::stoi(box.arguments.at(0)) : 0;
        output(box, 0, "bang");
      }
    }
  }

  /// What has left the first outlet of `weft`.
  [[nodiscard]] const Words& replies() const { return replies_; }

 private:
  struct Box {
    std::string kind;
    Words arguments;
    std::string name;
    double x = 0;
    std::string value;
    /// When its timer fires, or 0.
    int due = 0;
    /// Cords to left inlets, by outlet. The others only matter for joining chunks.
    std::multimap<int, Box*> cords;
    /// For an abstraction its inlet, and for an outlet the abstraction and which of its outlets this is.
    Box* link = nullptr;
    int index = 0;
  };

  /// `#N` stands for the Nth of `arguments`, or 0.
  std::vector<Box*> load(const std::string& file, const Words& arguments) {
    std::string text = contents(source_path("clients/max") / file);
    for (size_t at = 0; (at = text.find('#')) != std::string::npos;) {
      const size_t index = text[at + 1] - '1';
      text.replace(at, 2, index < arguments.size() ? arguments[index] : "0");
    }
    const nlohmann::json patcher = nlohmann::json::parse(text)["patcher"];
    std::map<std::string, Box*> by_id;
    std::vector<Box*> loaded;
    for (const auto& item : patcher["boxes"]) {
      Box& box = boxes_.emplace_back();
      box.kind = item["box"]["maxclass"];
      box.name = item["box"].value("varname", "");
      box.x = item["box"]["patching_rect"][0];
      box.value = item["box"].value("text", "");
      if (box.kind == "newobj") make_object(box);
      loaded.push_back(by_id[item["box"]["id"]] = &box);
    }
    for (const auto& item : patcher["lines"]) {
      const auto& line = item["patchline"];
      if (line["destination"][1] == 0)
        by_id.at(line["source"][0])->cords.emplace(line["source"][1], by_id.at(line["destination"][0]));
    }
    std::ranges::stable_sort(loaded, {}, &Box::x);
    return loaded;
  }

  void make_object(Box& box) {
    const std::vector<std::string_view> words = split(box.value);
    box.kind = words.at(0);
    box.arguments = Words(words.begin() + 1, words.end());
    box.value = box.arguments.empty() ? "" : box.arguments[0];
    if (!box.kind.starts_with("weft")) return;
    int outlets = 0;
    for (Box* inner : load(box.kind + ".maxpat", box.arguments)) {
      if (inner->kind == "inlet") box.link = inner;
      if (inner->kind != "outlet") continue;
      inner->link = &box;
      inner->index = outlets++;
    }
  }

  Box& named(const std::string& name) {
    const auto found = std::ranges::find(boxes_, name, &Box::name);
    if (found == boxes_.end()) throw std::runtime_error("no box is called " + name);
    return *found;
  }

  void output(const Box& source, int outlet, const std::string& message) {
    if (++depth_ > 100) throw std::runtime_error("a message goes round in a loop: " + message);
    if (source.kind == "weft" && outlet == 0) replies_.push_back(message);
    std::vector<Box*> targets;
    for (const auto& [from, target] : source.cords) {
      if (from == outlet) targets.push_back(target);
    }
    std::ranges::stable_sort(targets, std::greater(), &Box::x);  // Max goes from right to left
    for (Box* target : targets) input(*target, message);
    --depth_;
  }

  void input(Box& box, const std::string& message) {
    const size_t space = message.find(' ');
    const std::string selector = message.substr(0, space);
    const std::string rest = space == std::string::npos ? "bang" : message.substr(space + 1);
    const std::string& kind = box.kind;
    const Words& arguments = box.arguments;
    const auto number = [&](size_t index) { return std::stod(arguments.at(index)); };
    if (kind == "message" || kind == "slider" || kind == "flonum" || kind == "led") {
      if (selector == "set" || kind != "message") box.value = selector == "set" ? rest : message;
      if (selector != "set") output(box, 0, box.value);
    } else if (kind == "route" || kind == "select") {
      const auto match = std::ranges::find(arguments, selector);
      output(box, static_cast<int>(match - arguments.begin()), match == arguments.end() ? message : rest);
    } else if (kind == "prepend") {
      output(box, 0, fmt::format("{} {}", fmt::join(arguments, " "), message));
    } else if (kind == "trigger") {
      for (auto outlet = static_cast<int>(arguments.size()) - 1; outlet >= 0; --outlet) {
        const std::string& type = arguments[outlet];
        output(box, outlet, type == "b" ? "bang" : parse_number(type) ? type : message);
      }
    } else if (kind == "unpack") {
      for (auto outlet = static_cast<int>(arguments.size()) - 1; outlet >= 0; --outlet)
        output(box, outlet, std::string(split(message).at(outlet)));
    } else if (kind == "scale") {
      const double share = (std::stod(message) - number(0)) / (number(1) - number(0));
      output(box, 0, fmt::format("{:g}", number(2) + share * (number(3) - number(2))));
    } else if (kind == ">") {
      output(box, 0, std::stod(message) > number(0) ? "1" : "0");
    } else if (kind == "change") {
      if (std::exchange(box.value, message) != message) output(box, 0, message);
    } else if (kind == "onebang") {
      if (std::exchange(box.value, "0") == "1") output(box, 0, "bang");
    } else if (kind == "metro" || kind == "delay") {
      box.due = message == "0" || message == "stop" ? 0 : now_ + std::stoi(arguments.at(0));
      if (kind == "metro" && box.due != 0) output(box, 0, "bang");
    } else {
      pass_on(box, message);
    }
  }

  /// The boxes that take a message somewhere else.
  void pass_on(Box& box, const std::string& message) {
    if (box.kind == "send") {
      for (Box& other : boxes_) {
        if (other.kind == "receive" && other.arguments == box.arguments) output(other, 0, message);
      }
    } else if (box.link != nullptr) {
      output(*box.link, box.index, message);
    } else if (box.kind == "print") {
      printed += fmt::format("{}: {}\n", box.value, message);
    } else if (box.kind == "udpsend") {
      sent.push_back(message);
    } else if (!box.kind.starts_with("zl.") && box.kind != "accum") {
      throw std::runtime_error("the stand-in does not know " + box.kind);
    }
  }

  std::list<Box> boxes_;
  Words replies_;
  int now_ = 0;
  int depth_ = 0;
};

}  // namespace weft::test
