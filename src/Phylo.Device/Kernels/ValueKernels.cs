using ILGPU;

namespace Phylo.Device.Kernels;

/// <summary>
/// The kernels that turn a batch's vectors into numbers: terms for each site, then partial sums, then a sum for each
/// block. All steps run side by side, and the order of every sum depends on the block alone.
/// </summary>
internal static class ValueKernels
{
    /// <summary>Lane l adds sites l, l + 16 and so on. A block's width is a multiple of this.</summary>
    public const int LanesPerSum = 16;

    private const int NoExponent = -1_000_000_000;

    /// <summary>One item for each step and site.</summary>
    public static void Terms(Batch batch, int items)
    {
        for (int item = Launch.First; item < items; item += Launch.Stride)
        {
            Step step = batch.Steps[item / batch.Segment.Sites];
            if (step.Kind > Step.Prepare)
            {
                int site = item % batch.Segment.Sites;
                Block block = Launch.BlockOf<Launch.Site>(batch, site);
                if (step.Kind == Step.Gradient)
                {
                    Shares(batch, block, step, site - block.FirstSite);
                }
                else
                {
                    Likelihood(batch, block, step, site - block.FirstSite);
                }
            }
        }
    }

    /// <summary>One item for each lane of each sum.</summary>
    public static void Lanes(Batch batch, int items)
    {
        for (int item = Launch.First; item < items; item += Launch.Stride)
        {
            Step step = Launch.StepOfSum(batch, item / LanesPerSum);
            int sum = (item / LanesPerSum) - step.FirstSum, lane = item % LanesPerSum;
            batch.Work[batch.Lanes + item] = step.Kind == Step.Gradient
                ? GradientLane(batch, step, sum, lane)
                : TermLane(batch, step, sum, lane);
        }
    }

    /// <summary>One item for each sum.</summary>
    public static void Sums(Batch batch, int items)
    {
        for (int item = Launch.First; item < items; item += Launch.Stride)
        {
            double sum = 0;
            for (int lane = 0; lane < LanesPerSum; lane++)
            {
                sum += batch.Work[batch.Lanes + (item * LanesPerSum) + lane];
            }

            batch.Work[batch.Sums + item] = sum;
        }
    }

    // The categories are added under the largest power of two met so far. X, Y and Z are the
    // likelihood and its two derivatives.
    private static void Likelihood(in Batch batch, Block block, Step step, int site)
    {
        var sum = new Quad(Invariant(batch, block, site), 0, 0, 0);
        int top = sum.X > 0 ? 0 : NoExponent;
        for (int c = 0; c < block.Categories; c++)
        {
            var cell = new Cell(block, c, site);
            int exponent = cell.Exponent(batch, step.A) + cell.Exponent(batch, step.B) + cell.Exponent(batch, step.C);
            int raised = IntrinsicMath.Max(top, exponent);
            Quad term = step.Kind == Step.Derivatives
                ? AlongBranch(batch, cell, step.A)
                : new Quad(AtNode(batch, cell, step), 0, 0, 0);
            sum = (sum * Quad.Of(DeviceMath.Pow2(top - raised)))
                + (term * Quad.Of(batch.Models[block.Weights + c] * DeviceMath.Pow2(exponent - raised)));
            top = raised;
        }

        double likelihood = IntrinsicMath.Max(sum.X, 1e-300), log = DeviceMath.Log(likelihood) + (top * DeviceMath.Ln2);
        int weight = batch.SiteWeights[block.Site + site], at = step.Terms + block.FirstSite + site;
        batch.Work[at] = weight * log;
        if (step.Kind == Step.Sites)
        {
            batch.SiteLogs[block.Site + site] = log;
        }
        else if (step.Kind == Step.Derivatives)
        {
            double first = sum.Y / likelihood;
            batch.Work[at + batch.Segment.Sites] = weight * first;
            batch.Work[at + (2 * batch.Segment.Sites)] = weight * ((sum.Z / likelihood) - (first * first));
        }
    }

    private static double Invariant(in Batch batch, Block block, int site)
    {
        double share = batch.Models[block.Model], sum = 0;
        long states = share > 0 ? batch.ConstantStates[block.Site + site] : 0;
        for (int i = 0; i < block.States && states != 0; i++)
        {
            sum += (int)((states >> i) & 1) * batch.Models[block.MeanFrequencies + i];
        }

        return share * sum;
    }

    private static double AtNode(in Batch batch, Cell cell, Step step)
    {
        double sum = 0;
        for (int i = 0; i < cell.Block.States; i += 4)
        {
            Quad joined = cell.Carry(batch, step.A, i) * cell.Carry(batch, step.B, i) * cell.Carry(batch, step.C, i);
            sum += (Quad.Load(batch.Models, cell.Block.Frequencies(cell.Category) + i) * joined).Sum;
        }

        return sum;
    }

    private static Quad AlongBranch(in Batch batch, Cell cell, Source prepared)
    {
        Block block = cell.Block;
        int table = prepared.Table + block.FirstTable + (cell.Category * block.Codes * block.States);
        double rate = batch.Models[block.Rates + cell.Category], change = 0, first = 0, second = 0;
        for (int k = 1; k < block.States; k++)
        {
            double term = batch.Pages[prepared.At + cell.At(k)];
            double speed = batch.Models[block.Eigenvalues(cell.Category) + k] * rate;
            double slope = term * speed * batch.Work[table + block.States + k];
            change += term * batch.Work[table + k];
            first += slope;
            second += slope * speed;
        }

        return new Quad(batch.Pages[prepared.At + cell.At(0)] + change, first, second, 0);
    }

    // For each category, weight · Weights[c] · 2^exponent / L: the factor of A[c, i] · B[c, j] in a gradient.
    private static void Shares(in Batch batch, Block block, Step step, int site)
    {
        int weight = batch.SiteWeights[block.Site + site];
        for (int c = 0; c < block.Categories; c++)
        {
            var cell = new Cell(block, c, site);
            double log = ((cell.Exponent(batch, step.A) + cell.Exponent(batch, step.B)) * DeviceMath.Ln2)
                - batch.SiteLogs[block.Site + site];
            batch.Work[step.Terms + block.FirstEntry + (c * block.Width) + site] =
                weight * batch.Models[block.Weights + c] * DeviceMath.Exp(log);
        }
    }

    private static double TermLane(in Batch batch, Step step, int sum, int lane)
    {
        Block block = batch.Blocks[batch.Segment.FirstBlock + (sum / step.SumsPerBlock)];
        int row = step.Terms + (sum % step.SumsPerBlock * batch.Segment.Sites) + block.FirstSite;
        double total = 0;
        for (int site = lane; site < block.Width; site += LanesPerSum)
        {
            total += batch.Work[row + site];
        }

        return total;
    }

    private static double GradientLane(in Batch batch, Step step, int sum, int lane)
    {
        Block block = Launch.BlockOf<Launch.Gradient>(batch, sum);
        int within = sum - block.FirstGradient, c = within / (block.States * block.States),
        i = within / block.States % block.States;
        int shares = step.Terms + block.FirstEntry + (c * block.Width);
        double total = 0;
        for (int site = lane; site < block.Width; site += LanesPerSum)
        {
            var cell = new Cell(block, c, site);
            total += batch.Work[shares + site] * cell.Value(batch, step.A, i) * cell.Value(
                batch, step.B, within % block.States);
        }

        return total;
    }
}
