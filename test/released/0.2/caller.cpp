// Shingle from C++: a handle that frees itself, errors as exceptions, and a solve that loses a fifth of its
// subproblems' results.
#include <shingle.h>

#include <cmath>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

struct Matrix {
    std::vector<int32_t> row_start{0}, columns;
    std::vector<double> values;
};

// A ring of springs, each node also tied to the ground. Every row sums to 0.5.
static Matrix ring(int32_t nodes)
{
    Matrix a;
    for (int32_t i = 0; i < nodes; i++) {
        a.columns.insert(a.columns.end(), {(i + nodes - 1) % nodes, i, (i + 1) % nodes});
        a.values.insert(a.values.end(), {-1.0, 2.5, -1.0});
        a.row_start.push_back(3 * (i + 1));
    }
    return a;
}

static std::vector<double> solve(const Matrix &a, const std::vector<double> &b)
{
    const std::unique_ptr<shingle_solver, decltype(&shingle_destroy)> solver(shingle_create(),
                                                                             shingle_destroy);
    const auto require = [&](bool success) {
        if (!success)
            throw std::runtime_error(shingle_message(solver.get()));
    };
    const auto rows = static_cast<int32_t>(b.size());
    std::vector<double> x(b.size());
    require(shingle_set(solver.get(), "fault-rate", "0.2") == SHINGLE_OK);
    require(shingle_setup(solver.get(), rows, a.row_start.data(), a.columns.data(), a.values.data(), 0) ==
            SHINGLE_OK);
    require(shingle_solve(solver.get(), b.data(), x.data()) == SHINGLE_OK);
    require(shingle_last_outcome(solver.get()) == SHINGLE_CONVERGED);
    return x;
}

int main()
{
    const int32_t nodes = 50000;
    try {
        double error = 0.0;
        for (const double entry : solve(ring(nodes), std::vector<double>(nodes, 1.0)))
            error += std::abs(entry - 2.0) / nodes;
        std::cout << "mean error " << error << '\n';
        return error < 1e-6 ? 0 : 1;
    } catch (const std::exception &failure) {
        std::cerr << failure.what() << '\n';
        return 1;
    }
}
