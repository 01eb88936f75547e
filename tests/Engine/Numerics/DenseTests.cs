using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Numerics;

namespace Residua.Engine.Tests.Numerics;

public sealed class DenseTests
{
    [Fact]
    public void The_inverse_and_determinant_are_MathNets() =>
        Gen.Select(Gen.Int[1, 9], Gen.Int).Sample(
            (size, seed) =>
            {
                Matrix<double> matrix = Matrix<double>.Build.Random(size, size, seed);
                double[] values = matrix.ToRowMajorArray();
                Assert.Equal(1, Dense.Invert(values, size) / Math.Abs(matrix.Determinant()), tolerance: 1e-7);
                Assert.InRange((Matrix<double>.Build.DenseOfRowMajor(size, size, values) - matrix.Inverse()).L1Norm() / matrix.Inverse().L1Norm(), 0, 1e-7);
            },
            seed: "0000000000aa",
            iter: 100);

    [Fact]
    public void A_singular_matrix_is_reported() => Assert.Equal(0, Dense.Invert([1, 2, 2, 4], 2));
}
