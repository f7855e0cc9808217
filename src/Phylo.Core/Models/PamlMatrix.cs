using System.Globalization;

namespace Phylo.Core.Models;

/// <summary>An amino-acid matrix in PAML's layout: the lower triangle by rows, then the frequencies, then any notes.</summary>
/// <param name="Rates">The exchange rates in our order, the upper triangle by rows.</param>
/// <param name="Frequencies">The stationary frequencies, which sum to one.</param>
internal sealed record PamlMatrix(double[] Rates, double[] Frequencies)
{
    public const int States = 20;
    public const int Pairs = States * (States - 1) / 2;

    public static PamlMatrix Published(string name)
    {
        using var reader = new StreamReader(typeof(PamlMatrix).Assembly.GetManifestResourceStream(name)!);
        return Parse(reader.ReadToEnd(), name);
    }

    public static PamlMatrix Parse(string text, string file)
    {
        const int Wanted = Pairs + States;
        var numbers = new List<double>(Wanted);
        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        for (int line = 0; line < lines.Length && numbers.Count < Wanted; line++)
        {
            foreach (string word in lines[line].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Take(Wanted - numbers.Count))
            {
                if (!double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value) || value < 0)
                {
                    throw new InputException(
                        $"{file}, line {line + 1}: '{word}' is not a rate or a frequency. A PAML matrix starts with {Wanted} numbers, none negative.");
                }

                numbers.Add(value);
            }
        }

        if (numbers.Count < Wanted)
        {
            throw new InputException($"{file}: a PAML matrix has {Pairs} rates and {States} frequencies, but this has {numbers.Count} numbers.");
        }

        var rates = new double[Pairs];
        for (int i = 0, pair = 0; i < States; i++)
        {
            for (int j = i + 1; j < States; j++)
            {
                rates[pair++] = numbers[(j * (j - 1) / 2) + i];
            }
        }

        return new PamlMatrix(rates, Model.Normalized([.. numbers.Skip(Pairs)]));
    }
}
