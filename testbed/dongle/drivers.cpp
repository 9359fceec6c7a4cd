// SoapySDR drivers that act out the habits of real ones, for radios whose libraries have no
// stand-in. They follow our reading of those drivers' sources. `with-drivers` builds them.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <unistd.h>

using namespace SoapySDR;
using Name = const std::string &;
using Stages = std::map<std::string, Range>;

static void note(Name what, double value) {
  if (const char *path = getenv("RADIO_LOG")) std::ofstream(path, std::ios::app) << what << ' ' << long(value) << '\n';
}

static bool unplugged() {
  const char *path = getenv("RADIO_UNPLUGGED");
  return path && access(path, F_OK) == 0;
}

// It logs its settings, and hears silence.
class Radio : public Device {
  Stages stages;
  double rate = 0;

public:
  explicit Radio(const Stages &own) : stages(own) {
    if (unplugged()) throw std::runtime_error("no device context found");
  }
  std::vector<std::string> listGains(int, size_t) const override {
    std::vector<std::string> names;
    for (const auto &stage : stages) names.push_back(stage.first);
    return names;
  }
  Range getGainRange(int, size_t, Name stage) const override { return stages.at(stage); }
  void setGain(int, size_t, Name stage, double value) override { note(stage, value); }
  void setSampleRate(int, size_t, double hz) override { rate = hz; }
  double getSampleRate(int, size_t) const override { return rate; }
  RangeList getBandwidthRange(int, size_t) const override { return {{1.5e6, 1.5e6}, {2.5e6, 2.5e6}, {5e6, 28e6}}; }
  void setBandwidth(int, size_t, double hz) override { note("bandwidth", hz); }
  void writeSetting(Name key, Name) override { logf(SOAPY_SDR_ERROR, "%s could not be set", key.c_str()); }
  Stream *setupStream(int, Name, const std::vector<size_t> &, const Kwargs &) override { return (Stream *)this; }
  int activateStream(Stream *, int, long long, size_t) override { return 0; }
  int readStream(Stream *, void *const *buffers, size_t count, int &, long long &, long) override {
    usleep(1e6 * count / rate);
    std::fill_n((float *)buffers[0], 2 * count, 0);
    return unplugged() ? SOAPY_SDR_TIMEOUT : count;
  }
};

// As the real ones, it is listed whether or not it can be opened.
static KwargsList one(const Kwargs &wanted, const Kwargs &radio) {
  auto serial = wanted.find("serial");
  return serial == wanted.end() || serial->second == radio.at("serial") ? KwargsList{radio} : KwargsList{};
}

#define DRIVER(name, listing, ...)                                                        \
  static Registry name(#name, [](const Kwargs &wanted) -> KwargsList { return listing; }, \
                       [](const Kwargs &) -> Device * { return new Radio(Stages{__VA_ARGS__}); }, SOAPY_SDR_ABI_VERSION)

DRIVER(audio, one(wanted, {{"serial", "0"}, {"label", "A sound card"}}), {"AUDIO", {-20, 20}});
DRIVER(bladerf, one(wanted, {{"serial", "b1ade"}}), {"VGA1", {5, 30}}, {"VGA2", {0, 30}});
DRIVER(plutosdr, one(wanted, {{"serial", "p"}, {"uri", "usb:1.4.5"}}), {"PGA", {0, 73}});
DRIVER(sdrplay, one(wanted, {{"serial", "5d"}}), {"IFGR", {20, 59}}, {"RFGR", {0, 9}});
// The real one searches the network whenever it is asked for radios. This one only logs that.
DRIVER(remote, (note("network_search", 1), one(wanted, {{"serial", "far"}, {"remote:driver", "hackrf"}})),
       {"AMP", {0, 14}}, {"LNA", {0, 40}}, {"VGA", {0, 62}});
