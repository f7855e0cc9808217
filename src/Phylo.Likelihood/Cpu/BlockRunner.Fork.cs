using System.Runtime.CompilerServices;
using Phylo.Core.Models;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

internal sealed unsafe partial class BlockRunner<TSimd, TV, T, TStates>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Execute(in Fork fork, int block, in ForkPages pages, IResultSink sink)
    {
        Sites<T>* sites = Begin(block, OperationKind.Update);
        ref readonly Operation toLeft = ref fork.LeftUpdate, toRight = ref fork.RightUpdate;
        Page above = Open(toLeft.A.Vector, pages.Above, 0), moving = Open(fork.LeftScore.C.Vector, pages.Moving, 3);
        Page left = Open(toRight.B.Vector, pages.Left, 1), right = Open(toLeft.B.Vector, pages.Right, 2);
        double length = toLeft.A.Length;
        Source<T> fromAbove, carried;
        Carry(above.Classes == 0 ? above : default, partition.Transition(length, operations), 3, &fromAbove);
        if (Kernels<TSimd, TV, T, TStates>.Forks && fromAbove.Kind == SourceKind.Product
            && categories <= ModelParser.MaxCategories && IsSide(left, toRight.B, fork.LeftScore.B)
            && IsSide(right, toLeft.B, fork.RightScore.B)
            && (moving.Classes == 0 ? fork.LeftScore.C.Length == 0 : IsReadInPlace(moving)))
        {
            Side<T> a, b;
            Fill(&a, 0, left, toRight.B.Length, fork.LeftScore.B.Length, toLeft.Target);
            Fill(&b, 2, right, toLeft.B.Length, fork.RightScore.B.Length, toRight.Target);
            Carry(moving, partition.Transition(fork.LeftScore.C.Length, operations), 4, &carried);
            Kernels<TSimd, TV, T, TStates>.Fork(&fromAbove, &a, &b, &carried, sites);
            values[0] = Kernels<TSimd, TV, T, TStates>.SumLogs(a.Values, a.Exponents, sites);
            values[1] = Kernels<TSimd, TV, T, TStates>.SumLogs(b.Values, b.Exponents, sites);
        }
        else
        {
            // A product that has to be staged is made once for both updates.
            if (fromAbove.Unstaged != null)
            {
                Kernels<TSimd, TV, T, TStates>.Stage(&fromAbove, sites->Tiles, categories);
                (above, length) = (new Page { Values = fromAbove.Values }, 0);
            }

            nint x = Update(toLeft.Target, above, length, right, toLeft.B.Length);
            nint y = Update(toRight.Target, above, length, left, toRight.B.Length);
            values[0] = Score(fork.LeftScore, Open(toLeft.Target, x, 0), left, moving, sites);
            values[1] = Score(fork.RightScore, Open(toRight.Target, y, 0), right, moving, sites);
        }

        sink.Accept(fork.LeftScore, block, new ReadOnlySpan<double>(values, 1));
        sink.Accept(fork.RightScore, block, new ReadOnlySpan<double>(values + 1, 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsReadInPlace(in Page page) =>
        page.Classes <= TSimd.PermuteLimit || Kernels<TSimd, TV, T, TStates>.IndexesRows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSide(in Page page, Operand whole, Operand half) =>
        page.Values != null && whole.Length > 0 && half.Length > 0 && IsReadInPlace(page);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Fill(Side<T>* side, int slot, in Page page, double whole, double half, int target)
    {
        var carrier = partition.Transition(whole, operations);
        side->WholeMatrix = carrier->Matrices;
        Carry(page, carrier, slot, &side->Whole);
        carrier = partition.Transition(half, operations);
        side->HalfMatrix = carrier->Matrices;
        Carry(page, carrier, slot + 1, &side->Half);
        side->Target = (T*)(Create(target, TilesOf(block.Padded) * TileValues, 0) + Header);
        side->Values = perPattern + (slot * longest);
        side->Exponents = side->Values + longest;
    }
}
