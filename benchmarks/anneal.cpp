// Plain simulated annealing for one objective, the baseline of structure.py.
// Usage: anneal FILE SECONDS SEED. FILE holds binary ints: n, the flows, the distances, and each
// facility's first location. Diagonals are zero, and at least one matrix is symmetric.
// Prints the best assignment.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>
using namespace std;
typedef int64_t i64;
typedef vector<int> Ints;

static int n;
static Ints F, D, p, at;  // Flows, distances, each facility's location and its inverse.
static uint64_t state;
static inline uint64_t draw() {
  state += 0xa0761d6478bd642f;
  unsigned __int128 x = (unsigned __int128)state * (state ^ 0xe7037ed1a0b428db);
  return uint64_t(x >> 64) ^ uint64_t(x);
}
static inline int below(int k) { return (draw() >> 32) * k >> 32; }
static double now() {
  return chrono::duration<double>(chrono::steady_clock::now().time_since_epoch()).count();
}
static bool symmetric(const Ints& A) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      if (A[i * n + j] != A[j * n + i]) return false;
  return true;
}
static void fold(Ints& A) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) A[i * n + j] = A[j * n + i] = A[i * n + j] + A[j * n + i];
}

// Few flows: a delta walks two adjacency lists, and most proposals put a facility by a partner.
struct Sparse {
  static constexpr int NEAR = 8;
  vector<vector<pair<int, int>>> edges;
  Ints near;
  Sparse() : edges(n), near(n * NEAR) {
    Ints order(n);
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++)
        if (F[i * n + j]) edges[i].push_back({j, F[i * n + j]});
      iota(order.begin(), order.end(), 0);
      partial_sort(order.begin(), order.begin() + NEAR + 1, order.end(),
                   [&](int a, int b) { return D[i * n + a] < D[i * n + b]; });
      copy_n(order.begin() + 1, NEAR, &near[i * NEAR]);
    }
  }
  void reset() {}
  int partner(int u) {
    if (n < 200 || edges[u].empty() || draw() % 8 == 0) return below(n);
    int anchor = draw() & 1 ? u : edges[u][below(edges[u].size())].first;
    return at[near[p[anchor] * NEAR + below(NEAR)]];
  }
  i64 delta(int u, int v) {
    const int *du = &D[p[u] * n], *dv = &D[p[v] * n];
    i64 sum = 0;
    for (auto [j, w] : edges[u])
      if (j != v) sum += (i64)w * (dv[p[j]] - du[p[j]]);
    for (auto [j, w] : edges[v])
      if (j != u) sum += (i64)w * (du[p[j]] - dv[p[j]]);
    return sum;
  }
  void accept(int, int) {}
};

// Many flows: G holds the distances in facility order, so a delta is one vectorised dot product.
struct Dense {
  Ints G = Ints(n * n);
  void reset() {
    for (int l = 0; l < n; l++)
      for (int j = 0; j < n; j++) G[l * n + j] = D[l * n + p[j]];
  }
  int partner(int) { return below(n); }
  i64 delta(int u, int v) {
    const int *fu = &F[u * n], *fv = &F[v * n], *gu = &G[p[u] * n], *gv = &G[p[v] * n];
    unsigned sum = 0;  // Deltas must fit 32 bits.
    for (int j = 0; j < n; j++) sum += unsigned(fu[j] - fv[j]) * unsigned(gv[j] - gu[j]);
    return int(sum) + 2 * (i64)fu[v] * gu[v];
  }
  void accept(int u, int v) {
    for (int l = 0; l < n; l++) swap(G[l * n + u], G[l * n + v]);
  }
};

// Cools until the deadline. The temperatures come from the uphill deltas of a local optimum.
template <class Moves>
static Ints cool(Moves moves, double deadline) {
  vector<float> slack(4096);
  for (int i = 0; i < 4096; i++) slack[i] = -log((i + 0.5) / 4096);
  for (int i = 0; i < n; i++) at[p[i]] = i;
  moves.reset();
  i64 current = 0, least = 0;
  Ints best = p;
  auto sweep = [&](double temperature, int trials) {
    while (trials--) {
      int u = below(n), v = moves.partner(u);
      if (u == v) continue;
      i64 change = moves.delta(u, v);
      if (change > temperature * slack[draw() & 4095]) continue;
      moves.accept(u, v);
      swap(p[u], p[v]), swap(at[p[u]], at[p[v]]);
      current += change;
    }
    if (current < least) least = current, best = p;
  };
  sweep(0, 100 * n);
  vector<i64> uphill;
  for (int i = 0; i < 20000; i++)
    if (int u = below(n), v = moves.partner(u); u != v)
      if (i64 change = moves.delta(u, v); change > 0) uphill.push_back(change);
  if (uphill.empty()) return best;
  sort(uphill.begin(), uphill.end());
  double hot = uphill[uphill.size() / 2] * 0.25, cold = uphill[uphill.size() / 100] * 0.05;
  for (double start = now(), t = 0; t < 1 && start < deadline; t = (now() - start) / (deadline - start))
    sweep(t > 0.99 ? 0 : hot * pow(cold / hot, t), 2000);
  return best;
}

static bool load(FILE* file, Ints& values, size_t count) {
  values.resize(count);
  return fread(values.data(), sizeof(int), count, file) == count;
}

int main(int count, char** arguments) {
  FILE* file = count == 4 ? fopen(arguments[1], "rb") : nullptr;
  if (!file || fread(&n, sizeof n, 1, file) != 1) return 2;
  if (!load(file, F, n * n) || !load(file, D, n * n) || !load(file, p, n)) return 2;
  double deadline = now() + atof(arguments[2]);
  state = atoll(arguments[3]);
  if (!symmetric(F)) fold(F);
  else if (!symmetric(D)) fold(D);
  at.resize(n);
  bool sparse = (F.size() - std::count(F.begin(), F.end(), 0)) * 10 < F.size();
  for (int location : sparse ? cool(Sparse(), deadline) : cool(Dense(), deadline))
    printf("%d ", location);
}
