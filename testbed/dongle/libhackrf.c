// A stand-in for libhackrf that plays a cs8 capture. `with-radio` builds it and describes it.
#include "player.h"

typedef struct { void *device; int8_t *buffer; int length, valid; void *rx_context, *tx_context; } transfer;
typedef struct { char **serials; int *boards, *indices, count; void **usb; int usb_count; } list;
typedef struct { player p; int (*deliver)(transfer *); void *context; volatile int lna, vga, amp; int8_t block[262144]; } hackrf;

static int one_transfer(player *p) {
  hackrf *h = (hackrf *)p;
  fill(p, h->block, sizeof h->block);
  const char *extra = getenv("RADIO_GAIN_DB");
  float gain = pow(10, (h->lna + h->vga + 14 * h->amp - 80 + (extra ? atof(extra) : 0)) / 20.0);
  int8_t scaled[256];
  for (int i = -128; i < 128; i++) scaled[(uint8_t)i] = rintf(fminf(127, fmaxf(-128, gain * i)));
  for (size_t i = 0; i < sizeof h->block; i++) h->block[i] = scaled[(uint8_t)h->block[i]];
  return h->deliver(&(transfer){h, h->block, sizeof h->block, sizeof h->block, h->context, NULL});
}

int hackrf_init(void) { return 0; }
int hackrf_exit(void) { return 0; }
const char *hackrf_error_name(int error) { return error == -2 ? "invalid parameter(s)" : "error"; }
const char *hackrf_board_id_name(int id) { return "HackRF One"; }
int hackrf_board_id_read(hackrf *h, uint8_t *id) { return *id = 2, 0; }
int hackrf_version_string_read(hackrf *h, char *text, uint8_t room) { return strcpy(text, "2023.01.1"), 0; }
int hackrf_board_partid_serialno_read(hackrf *h, uint32_t *words) { return memset(words, 0, 24), words[5] = 0x1090, 0; }
int hackrf_si5351c_read(hackrf *h, uint16_t address, uint16_t *value) { return *value = 0x51, 0; }

list *hackrf_device_list(void) {
  list *l = calloc(1, sizeof *l);
  l->count = !unplugged();
  return l;
}

int hackrf_open_by_serial(const char *serial, hackrf **h) {
  FILE *file = absent() ? NULL : fopen(getenv("RADIO_FILE"), "rb");
  if (!file) return -1000;
  *h = calloc(1, sizeof **h);
  (*h)->p = (player){.file = file, .rate = 10e6, .samples = 131072, .transfer = one_transfer};
  return note("open", 0);
}

void hackrf_device_list_free(list *l) { free(l); }
int hackrf_device_list_open(list *l, int index, hackrf **h) { return hackrf_open_by_serial("", h); }
int hackrf_close(hackrf *h) { stop(&h->p); fclose(h->p.file); free(h); return note("close", 0); }

// As libhackrf: a gain above the range is refused, and any other is cut to a whole step.
int hackrf_set_lna_gain(hackrf *h, uint32_t db) { return db > 40 ? note("lna_refused", db), -2 : note("lna", h->lna = db & ~7); }
int hackrf_set_vga_gain(hackrf *h, uint32_t db) { return db > 62 ? note("vga_refused", db), -2 : note("vga", h->vga = db & ~1); }
int hackrf_set_amp_enable(hackrf *h, uint8_t on) { return note("amp", h->amp = on); }
int hackrf_set_antenna_enable(hackrf *h, uint8_t on) { return note("bias_tee", on); }
int hackrf_set_freq(hackrf *h, uint64_t hz) { return note("frequency", hz); }
int hackrf_set_sample_rate(hackrf *h, double rate) { return note("rate", h->p.rate = rate); }
int hackrf_set_baseband_filter_bandwidth(hackrf *h, uint32_t hz) { return note("bandwidth", hz); }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hz) { return hz; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hz) { return hz; }
int hackrf_is_streaming(hackrf *h) { return h->p.streaming ? 1 : -1003; }
int hackrf_stop_rx(hackrf *h) { return stop(&h->p); }
int hackrf_set_txvga_gain(hackrf *h, uint32_t db) { return -1; }
int hackrf_start_tx(hackrf *h, void *deliver, void *context) { return -1; }
int hackrf_stop_tx(hackrf *h) { return 0; }

int hackrf_start_rx(hackrf *h, int (*deliver)(transfer *), void *context) {
  h->deliver = deliver;
  h->context = context;
  return start(&h->p);
}
