#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace weft {

/// Stops pages from other web sites from using the server through the user's browser, by checking the Host
/// and Origin headers.
class WebPolicy {
 public:
  /// `hosts` are further names of this machine, and `origins` are the other sites whose pages are allowed.
  WebPolicy(std::vector<std::string> hosts, std::vector<std::string> origins);

  /// Why a request with these headers is refused, or an empty string. An unknown host name is refused because
  /// a hostile site can point its own name at this machine (DNS rebinding).
  [[nodiscard]] std::string refusal_reason(std::string_view host, std::string_view origin) const;

  /// A random NAME=VALUE that a browser sends in place of the key. The key itself is never put in a cookie,
  /// because browsers send cookies to every port of a host.
  [[nodiscard]] const std::string& cookie() const { return cookie_; }

 private:
  std::vector<std::string> hosts_;
  std::vector<std::string> origins_;
  std::string cookie_;
};

/// The key of an Authorization header: a Bearer token, or Basic's password.
std::string key_of_authorization(std::string_view header);

/// Replaces each %XX of a URL with its byte. Throws Refusal.
std::string percent_decoded(std::string_view text);

std::string own_host_name();

}  // namespace weft
