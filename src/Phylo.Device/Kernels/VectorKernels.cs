using ILGPU;
using Phylo.Likelihood.Backends;

namespace Phylo.Device.Kernels;

/// <summary>The kernels that make a batch's transition matrices and partial vectors.</summary>
internal static class VectorKernels
{
    /// <summary>
    /// 2^-32. Three vectors no smaller, each carried by the least probability, still multiply to a normal number.
    /// </summary>
    private const double ScaleBelow = 1.0 / 4294967296;

    /// <summary>
    /// One item for each entry of each operand's table: by category, code and state, P·x for the x that the code stands
    /// for. For derivatives the first two codes' places hold e^(λt) − 1 and e^(λt) instead.
    /// </summary>
    public static void Tables(Batch batch, int items)
    {
        for (int item = Launch.First; item < items; item += Launch.Stride)
        {
            int operand = item / batch.Segment.Table, entry = item % batch.Segment.Table;
            Step step = batch.Steps[operand / 3];
            Source source = operand % 3 == 0 ? step.A : operand % 3 == 1 ? step.B : step.C;
            if (source.Table >= 0)
            {
                Block block = Launch.BlockOf<Launch.Table>(batch, entry);
                int within = entry - block.FirstTable, state = within % block.States,
                code = within / block.States % block.Codes;
                int category = within / (block.States * block.Codes);
                double time = source.Length * batch.Models[block.Rates + category];
                double x = batch.Models[block.Eigenvalues(category) + state] * time;
                batch.Work[source.Table + entry] = step.Kind != Step.Derivatives
                    ? Transition(batch.Models, block, category, time, state, code,
                        source.Length == 0 ? 0 : ScalarBackend.LeastProbability)
                    : code == 0 ? DeviceMath.ExpM1(x) : DeviceMath.Exp(x);
            }
        }
    }

    /// <summary>
    /// One item for each site and category, taken through the whole list. It reads only what it wrote itself, so
    /// no thread ever waits for another.
    /// </summary>
    public static void Vectors(Batch batch, int items)
    {
        for (int item = Launch.First; item < items; item += Launch.Stride)
        {
            Block block = Launch.BlockOf<Launch.Entry>(batch, item);
            var cell = new Cell(
                block, (item - block.FirstEntry) / block.Width, (item - block.FirstEntry) % block.Width);
            for (int s = 0; s < batch.StepCount; s++)
            {
                Step step = batch.Steps[s];
                if (step.Kind <= Step.Prepare)
                {
                    int exponent = cell.Exponent(batch, step.A) + cell.Exponent(batch, step.B);
                    if (step.Kind == Step.Update)
                    {
                        exponent += Update(batch, cell, step);
                    }
                    else
                    {
                        Prepare(batch, cell, step);
                    }

                    batch.Pages[step.Target + cell.At(block.States)] = exponent;
                }
            }
        }
    }

    // P = I + Right · diag(e^(λt) − 1) · Left.
    private static double Transition(
        ArrayView<double> models, Block block, int category, double time, int state, int code, double least)
    {
        int right = block.Right(category) + (state * block.States), values = block.Eigenvalues(category);
        int left = block.Left(category) + (code * block.States);
        double sum = 0;
        for (int k = 1; k < block.States; k++)
        {
            sum += models[right + k] * DeviceMath.ExpM1(models[values + k] * time) * models[left + k];
        }

        return IntrinsicMath.Max(sum + models[block.Allowed + (code * block.States) + state], least);
    }

    /// <summary>Gives the power of two that it took out.</summary>
    private static int Update(in Batch batch, Cell cell, Step step)
    {
        double largest = 0;
        for (int i = 0; i < cell.Block.States; i += 4)
        {
            Quad product = cell.Carry(batch, step.A, i) * cell.Carry(batch, step.B, i);
            product.Store(batch.Pages, step.Target + cell.At(i), cell.Block.Width);
            largest = IntrinsicMath.Max(largest, product.Max);
        }

        if (largest >= ScaleBelow || largest == 0)
        {
            return 0;
        }

        int exponent = DeviceMath.ILogB(largest) + 1;
        for (int i = 0; i < cell.Block.States; i++)
        {
            batch.Pages[step.Target + cell.At(i)] *= DeviceMath.Pow2(-exponent);
        }

        return exponent;
    }

    // The terms of ScalarBackend.Prepare: Σi π[i] x[i] y[i], then (Left·x)[k] (Left·y)[k] for k from one.
    private static void Prepare(in Batch batch, Cell cell, Step step)
    {
        Block block = cell.Block;
        for (int k = 0; k < block.States; k += 4)
        {
            int left = block.Left(cell.Category) + k;
            Quad terms = cell.Times(batch, step.A, batch.Models, left) * cell.Times(batch, step.B, batch.Models, left);
            terms.Store(batch.Pages, step.Target + cell.At(k), block.Width);
        }

        double atZero = 0;
        for (int i = 0; i < block.States; i++)
        {
            atZero += batch.Models[block.Frequencies(cell.Category) + i] * cell.Value(batch, step.A, i)
                * cell.Value(batch, step.B, i);
        }

        batch.Pages[step.Target + cell.At(0)] = atZero;
    }
}
