// What the PTX instructions that work on one lane's registers compute.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>

typedef uint64_t u64;

enum Operation : int32_t { OPERATIONS };  // the build passes in the assembler's list

struct Instruction {
  Operation operation;
  int32_t bits, is_signed, source_bits, is_source_signed;  // the two differ only in a conversion
  int32_t is_shared, parts, is_negated;
  int32_t guard, result[4], source[4];  // registers
  int32_t target, join;                 // lines
};

inline u64 extended(u64 value, int bits, bool is_signed) {
  value <<= 64 - bits;
  return is_signed ? u64(int64_t(value) >> (64 - bits)) : value >> (64 - bits);
}

inline u64 low_bits(u64 count) { return count < 64 ? (u64(1) << count) - 1 : ~u64(0); }

template <class To, class From>
To with_same_bits(From value) {
  To result;
  memcpy(&result, &value, sizeof result);
  return result;
}

inline u64 permuted_bytes(u64 bytes, u64 selector) {
  u64 result = 0;
  for (int i = 0; i < 4; i++, selector >>= 4) {
    u64 byte = bytes >> 8 * (selector & 7) & 0xff;
    result |= (selector & 8 ? 0xff * (byte >> 7) : byte) << 8 * i;
  }
  return result;
}

inline u64 reversed(u64 value, int bits) {
  u64 result = 0;
  for (int i = 0; i < bits; i++) result = result << 1 | (value >> i & 1);
  return result;
}

inline u64 result_of(const Instruction& now, const u64 (&raw)[4]) {
  int bits = now.source_bits;
  auto typed = [&](u64 value) { return extended(value, bits, now.is_source_signed); };
  auto whole = [&](u64 value) { return now.is_source_signed ? __int128(int64_t(value)) : value; };
  u64 a = typed(raw[0]), b = typed(raw[1]), shift = uint32_t(raw[1]);
  u64 length = a ? 64 - __builtin_clzll(a) : 0, pair = b << 32 | uint32_t(a);
  switch (now.operation) {
    case MOV:
      return a;
    case CVT:
      return extended(a, now.bits, now.is_signed);
    case SELP:
      return raw[2] & 1 ? a : b;
    case ADD:
      return a + b;
    case SUB:
      return a - b;
    case NEG:
      return -a;
    case ABS:
      return whole(a) < 0 ? -a : a;
    case MIN:
      return std::min(whole(a), whole(b));
    case MAX:
      return std::max(whole(a), whole(b));
    case MUL_LO:
    case MUL_WIDE:
      return a * b + raw[2];  // a `mad` has the third
    case MUL_HI:
      return u64((unsigned __int128)whole(a) * whole(b) >> bits) + raw[2];
    case DIV:
      return b ? whole(a) / whole(b) : -1;
    case REM:
      return b ? whole(a) % whole(b) : -1;
    case ADD_FLOAT:
      return with_same_bits<u64>(with_same_bits<double>(a) + with_same_bits<double>(b));
    case CVT_FLOAT:
      return with_same_bits<u64>(double(whole(a)));
    case AND:
      return a & b;
    case OR:
      return a | b;
    case XOR:
      return a ^ b;
    case NOT:
      return ~a;
    case SHL:
      return shift < 64 ? a << shift : 0;
    case SHR:
      return whole(a) >> std::min<u64>(shift, 64);
    case SHF_L:
      return pair << (raw[2] & 31) >> 32;
    case SHF_R:
      return pair >> (raw[2] & 31);
    case BFE:
      return extended(a >> (shift & 0xff), raw[2] & 0xff, now.is_signed);
    case BFI: {
      u64 place = raw[2] & 0xff, field = low_bits(raw[3] & 0xff) << place;
      return (b & ~field) | (a << place & field);
    }
    case PRMT:
      return permuted_bytes(pair, raw[2]);
    case POPC:
      return __builtin_popcountll(a);
    case CLZ:
      return bits - length;
    case BREV:
      return reversed(a, bits);
    case BFIND:
      return length - 1;
    case BFIND_SHIFTAMT:
      return a ? bits - length : -1;
    case SETP_EQ:
      return a == b;
    case SETP_NE:
      return a != b;
    case SETP_LT:
      return whole(a) < whole(b);
    case SETP_LE:
      return whole(a) <= whole(b);
    case SETP_GT:
      return whole(a) > whole(b);
    case SETP_GE:
      return whole(a) >= whole(b);
    default:
      __builtin_trap();
  }
}

// One lane's registers lie `stride` apart. The bits of a register past its type mean nothing.
inline void calculate(const Instruction& now, u64* registers, int stride) {
  u64 raw[4], packed = 0;
  for (int i = 0; i < 4; i++) raw[i] = registers[now.source[i] * stride];
  if (now.operation != PACK && now.operation != UNPACK)
    return void(registers[now.result[0] * stride] = result_of(now, raw));
  for (int part = 0, bits = now.bits / now.parts; part < now.parts; part++) {
    packed |= (raw[part] & low_bits(bits)) << bits * part;
    if (now.operation == UNPACK) registers[now.result[part] * stride] = raw[0] >> bits * part;
  }
  if (now.operation == PACK) registers[now.result[0] * stride] = packed;
}

// What an atomic operation leaves in its cell.
inline u64 after_atomic(const Instruction& now, u64 old, u64 operand, u64 replacement) {
  operand = extended(operand, now.bits, now.is_signed);
  switch (now.operation) {
    case ATOM_ADD:
      return old + operand;
    case ATOM_OR:
      return old | operand;
    case ATOM_MIN:
      return std::min<int64_t>(old, operand);  // of at most 32 bits, so extended
    case ATOM_CAS:
      return old == operand ? replacement : old;
    default:
      return operand;
  }
}
