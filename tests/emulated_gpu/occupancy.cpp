// Prints the blocks that fit on a multiprocessor, by the calculator in NVIDIA's runtime headers.
// usage: occupancy TARGET WARPS SHARED_PER_SM RESERVED REGISTERS THREADS SHARED
#include <cuda_occupancy.h>

#include <cstdio>
#include <cstdlib>

int main(int, char** argv) {
  auto number = [&](int i) { return atoi(argv[i]); };
  cudaOccDeviceProp card;
  card.computeMajor = number(1) / 10, card.computeMinor = number(1) % 10;
  card.maxThreadsPerBlock = 1024, card.warpSize = 32, card.numSms = 1;
  card.maxThreadsPerMultiprocessor = 32 * number(2);
  card.regsPerBlock = card.regsPerMultiprocessor = 65536;
  card.sharedMemPerBlock = 48 * 1024, card.sharedMemPerMultiprocessor = number(3);
  card.reservedSharedMemPerBlock = number(4), card.sharedMemPerBlockOptin = number(3) - number(4);

  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = 1024, kernel.numRegs = number(5);
  cudaOccDeviceState state;
  cudaOccResult result;
  if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &card, &kernel, &state, number(6),
                                              number(7)))
    return 1;
  printf("%d\n", result.activeBlocksPerMultiprocessor);
}
