// Runs the table that assembler.py makes of a kernel's PTX, and counts the work.
//
// A warp's 32 lanes run in lockstep. Where they part at a branch, one side runs after the other,
// and they meet again at the branch's post-dominator. The warps of a block take short turns.
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "arithmetic.h"

namespace {

constexpr int WARP = 32, TURN = 16, BANKS = 32, SECTOR_BYTES = 32;
constexpr uint32_t EVERYONE = ~0u;
enum { THREAD_INDEX, BLOCK_INDEX, BLOCK_SIZE, GRID_SIZE };  // the first registers

struct Sizes {
  int64_t blocks, threads, shared_bytes, is_cooperative, instructions, registers, extents;
};
struct Extent {
  u64 start, bytes;
};
struct Counts {
  int64_t instructions, held_slots, shared_requests, bank_conflicts, sectors;
};
struct Failure {
  const char* cause;
};

struct Path {  // some lanes of a warp, on their way to where they meet the others
  int line, join;
  uint32_t lanes;
};
struct Warp {
  std::vector<u64> registers;
  std::vector<Path> paths;
  int64_t issued = 0;  // since its block's last barrier
  bool waits = false;

  u64* operator[](int number) { return &registers[number * WARP]; }
};
struct Block {
  std::vector<Warp> warps;
  std::vector<char> shared;
};

template <class Body>
void for_each(uint32_t lanes, Body body) {
  for (; lanes; lanes &= lanes - 1) body(__builtin_ctz(lanes));
}

struct Interpreter {
  Sizes sizes;
  const Instruction* table;
  const u64* first_values;
  const Extent* extents;
  Counts& counts;
  int line = 0;

  Block new_block(int index) const {
    Block block = {std::vector<Warp>(sizes.threads / WARP), {}};
    block.shared.assign(sizes.shared_bytes, char(0xA5));  // a block finds rubbish there
    int thread = 0;
    for (Warp& warp : block.warps) {
      warp.registers.resize(sizes.registers * WARP);
      for (int i = 0; i < sizes.registers; i++) std::fill_n(warp[i], WARP, first_values[i]);
      for (int lane = 0; lane < WARP; lane++) {
        warp[THREAD_INDEX][lane] = thread++, warp[BLOCK_INDEX][lane] = index;
        warp[BLOCK_SIZE][lane] = sizes.threads, warp[GRID_SIZE][lane] = sizes.blocks;
      }
      warp.paths = {{0, int(sizes.instructions), EVERYONE}};
    }
    return block;
  }

  char* checked(Block& block, bool is_shared, u64 address, u64 bytes) const {
    if (address % bytes) throw Failure{"a misaligned access"};
    if (is_shared) {
      if (address + bytes > block.shared.size()) throw Failure{"an access past shared memory"};
      return block.shared.data() + address;
    }
    auto after = std::upper_bound(extents, extents + sizes.extents, address,
                                  [](u64 at, Extent extent) { return at < extent.start; });
    if (after == extents || address + bytes > after[-1].start + after[-1].bytes)
      throw Failure{"an access outside every array"};
    return reinterpret_cast<char*>(address);
  }

  // A bank gives one word in a pass. Lanes share a word that they read, but atomics take turns.
  void count_request(const Instruction& now, std::vector<u64>& pieces) {
    std::sort(pieces.begin(), pieces.end());
    if (now.operation == LD || now.operation == ST || !now.is_shared)
      pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
    if (!now.is_shared) return void(counts.sectors += pieces.size());
    int passes[BANKS] = {};
    for (u64 word : pieces) passes[word % BANKS]++;
    counts.shared_requests++,
        counts.bank_conflicts += *std::max_element(passes, passes + BANKS) - 1;
  }

  void access_memory(const Instruction& now, Block& block, Warp& warp, uint32_t lanes) {
    static std::vector<u64> pieces;
    pieces.clear();
    u64 bytes = now.bits / 8, unit = now.is_shared ? 4 : SECTOR_BYTES;
    for_each(lanes, [&](int lane) {
      u64 address = warp[now.source[0]][lane] + warp[now.source[1]][lane];
      if (now.is_shared) address = uint32_t(address);
      char* cell = checked(block, now.is_shared, address, bytes * now.parts);
      for (u64 at = address; at < address + bytes * now.parts; at += unit)
        pieces.push_back(at / unit);
      for (int part = 0; part < now.parts; part++, cell += bytes) {
        u64 old = 0, &value = warp[now.result[part]][lane];
        memcpy(&old, cell, bytes);
        old = extended(old, now.bits, now.is_signed);
        u64 stored = now.operation == ST ? value
                                         : after_atomic(now, old, warp[now.source[2]][lane],
                                                        warp[now.source[3]][lane]);
        if (now.operation != LD) memcpy(cell, &stored, bytes);
        if (now.operation != ST) value = old;
      }
    });
    if (lanes) count_request(now, pieces);
  }

  static void exchange(const Instruction& now, Warp& warp, uint32_t lanes) {
    if (lanes != EVERYONE) throw Failure{"lanes are missing from a vote, a shuffle or a sync"};
    u64 own[WARP], *other = warp[now.source[1]], *result = warp[now.result[0]];
    std::copy_n(warp[now.source[0]], WARP, own);
    auto is_less = [](u64 a, u64 b) { return int32_t(a) < int32_t(b); };
    for (int lane = 0; lane < WARP; lane++) {
      uint32_t found = 0;
      if (now.operation == SHFL_IDX) found = own[other[lane] % WARP];
      for (int i = 0; i < WARP && now.operation == REDUX_ADD; i++) found += own[i];
      if (now.operation == REDUX_MAX) found = *std::max_element(own, own + WARP, is_less);
      for (int i = 0; i < WARP && now.operation == VOTE_BALLOT; i++) found |= (own[i] & 1) << i;
      for (int i = 0; i < WARP && now.operation == MATCH_ANY; i++)
        found |= uint32_t(uint32_t(own[i]) == uint32_t(own[lane])) << i;
      result[lane] = found;
    }
  }

  static void branch(const Instruction& now, Warp& warp, uint32_t taken) {
    Path path = warp.paths.back();
    if (taken == path.lanes) warp.paths.back().line = now.target;
    if (taken == path.lanes || !taken) return;
    warp.paths.back().line = now.join;
    if (now.join == path.join) warp.paths.pop_back();
    warp.paths.push_back({path.line, now.join, path.lanes & ~taken});
    warp.paths.push_back({now.target, now.join, taken});
  }

  void issue(Block& block, Warp& warp) {
    const Instruction& now = table[line = warp.paths.back().line++];
    uint32_t lanes = 0;
    for_each(warp.paths.back().lanes, [&](int lane) {
      lanes |= uint32_t((warp[now.guard][lane] & 1) != u64(now.is_negated)) << lane;
    });
    counts.instructions++, warp.issued++;
    if (now.operation < LD) {
      for_each(lanes, [&](int lane) { calculate(now, warp[0] + lane, WARP); });
    } else if (now.operation < VOTE_BALLOT) {
      access_memory(now, block, warp, lanes);
    } else if (now.operation < BAR) {
      exchange(now, warp, lanes);
    } else if (now.operation == BAR) {
      if (lanes != EVERYONE) throw Failure{"lanes are missing from a barrier"};
      warp.waits = true;
    } else if (now.operation == BRA) {
      branch(now, warp, lanes);
    } else if (now.operation == RET) {
      for (Path& path : warp.paths) path.lanes &= ~lanes;
    }
    auto has_arrived = [](Path path) { return path.line == path.join || !path.lanes; };
    while (!warp.paths.empty() && has_arrived(warp.paths.back())) warp.paths.pop_back();
  }

  // Gives each warp a turn, and opens the barrier if none can run. Returns whether any is left.
  bool run_a_turn(Block& block) {
    bool has_run = false, is_left = false;
    int64_t busiest = 0;
    for (Warp& warp : block.warps) {
      for (int i = 0; i < TURN && !warp.paths.empty() && !warp.waits; i++)
        issue(block, warp), has_run = true;
      is_left |= !warp.paths.empty(), busiest = std::max(busiest, warp.issued);
    }
    if (has_run) return true;
    for (Warp& warp : block.warps)
      counts.held_slots += busiest, warp.issued = 0, warp.waits = false;
    return is_left;
  }

  void run_grid() {
    int64_t together = sizes.is_cooperative ? sizes.blocks : 1;
    for (int first = 0; first < sizes.blocks; first += together) {
      std::vector<Block> blocks;
      for (int index = first; index < first + together; index++) blocks.push_back(new_block(index));
      for (bool is_left = true; is_left;) {
        is_left = false;
        for (Block& block : blocks) is_left |= run_a_turn(block);
      }
    }
  }
};

}  // namespace

// Returns null, or the cause of a failure and its line.
extern "C" const char* interpret(const Sizes* sizes, const Instruction* table, const u64* registers,
                                 const Extent* extents, Counts* counts) {
  Interpreter interpreter = {*sizes, table, registers, extents, *counts};
  try {
    interpreter.run_grid();
  } catch (Failure failure) {
    static std::string message;
    return (message = failure.cause + ("@" + std::to_string(interpreter.line))).c_str();
  }
  return nullptr;
}
