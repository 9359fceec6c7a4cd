// A stand-in for libairspy that plays a cf32 capture. `with-radio` builds it and describes it.
#include "player.h"

typedef struct { void *device, *context, *samples; int count; uint64_t dropped; int type; } transfer;
typedef struct { player p; int (*deliver)(transfer *); void *context; volatile int vga; float block[2 * 65536]; } airspy;

static const uint64_t SERIAL = 0x1090109010901090;
// The R820T's steps in tenths of a dB, as librtlsdr has them.
static const int VGA_STEPS[] = {0, 26, 26, 30, 42, 35, 24, 13, 14, 32, 36, 34, 35, 37, 35, 36};
// libairspy turns a real tone that fills the converter into IQ of this amplitude.
static const float FULL_SCALE = 0.5f;

static const uint32_t *rates(void) {
  static const uint32_t R2[] = {10000000, 2500000}, MINI[] = {6000000, 3000000};
  return getenv("RADIO_MINI") ? MINI : R2;
}

static double vga_db(int index) { return index ? vga_db(index - 1) + VGA_STEPS[index] / 10.0 : 0; }

static int one_transfer(player *p) {
  airspy *a = (airspy *)p;
  fill(p, a->block, sizeof a->block);
  const char *extra = getenv("RADIO_GAIN_DB");
  float gain = pow(10, (vga_db(a->vga) - vga_db(10) + (extra ? atof(extra) : 0)) / 20);
  for (size_t i = 0; i < 2 * p->samples; i++) a->block[i] = fminf(FULL_SCALE, fmaxf(-FULL_SCALE, gain * a->block[i]));
  return a->deliver(&(transfer){a, a->context, a->block, p->samples, 0, 0});
}

void airspy_lib_version(uint32_t *version) { version[0] = 1, version[1] = 0, version[2] = 11; }
int airspy_list_devices(uint64_t *serials, int room) { return absent() ? 0 : (*serials = SERIAL, 1); }

int airspy_open_sn(airspy **a, uint64_t serial) {
  FILE *file = absent() || serial != SERIAL ? NULL : fopen(getenv("RADIO_FILE"), "rb");
  if (!file) return -5;
  *a = calloc(1, sizeof **a);
  (*a)->p = (player){.file = file, .rate = rates()[0], .samples = 65536, .transfer = one_transfer};
  return note("open", 0);
}

int airspy_open(airspy **a) { return airspy_open_sn(a, SERIAL); }
int airspy_close(airspy *a) { stop(&a->p); fclose(a->p.file); free(a); return note("close", 0); }

int airspy_get_samplerates(airspy *a, uint32_t *list, uint32_t room) {
  if (room) memcpy(list, rates(), room * sizeof *list);
  else *list = 2;
  return 0;
}

// The firmware refuses a rate that it has no table for, and keeps the one it had.
// Its few unlisted rates are left out here.
int airspy_set_samplerate(airspy *a, uint32_t rate) {
  if (rate != rates()[0] && rate != rates()[1]) return note("rate_refused", rate), -1000;
  return note("rate", a->p.rate = rate);
}

int airspy_set_sample_type(airspy *a, int type) { return note("sample_type", type); } // 0, float IQ, is all it plays
int airspy_set_freq(airspy *a, uint32_t hz) { return note("frequency", hz); }
int airspy_set_lna_gain(airspy *a, uint8_t index) { return note("lna", index > 14 ? 14 : index); }
int airspy_set_mixer_gain(airspy *a, uint8_t index) { return note("mixer", index > 15 ? 15 : index); }
int airspy_set_vga_gain(airspy *a, uint8_t index) { return note("vga", a->vga = index > 15 ? 15 : index); }
int airspy_set_lna_agc(airspy *a, uint8_t on) { return note("lna_agc", on); }
int airspy_set_mixer_agc(airspy *a, uint8_t on) { return note("mixer_agc", on); }
int airspy_set_rf_bias(airspy *a, uint8_t on) { return note("bias_tee", on); }
int airspy_set_packing(airspy *a, uint8_t on) { return note("packing", on); }
int airspy_is_streaming(airspy *a) { return a->p.streaming; }
int airspy_stop_rx(airspy *a) { return stop(&a->p); }

int airspy_start_rx(airspy *a, int (*deliver)(transfer *), void *context) {
  a->deliver = deliver;
  a->context = context;
  return start(&a->p);
}
