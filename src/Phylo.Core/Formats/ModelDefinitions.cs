using System.Text;
using System.Text.RegularExpressions;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>
/// The models block of a NEXUS file, as IQ-TREE reads it: <c>frequency NAME = numbers;</c>, and <c>model NAME =</c> a
/// model string or a PAML matrix. A name may be used after its definition, and gives way to its numbers.
/// </summary>
internal sealed class ModelDefinitions
{
    // Definitions within definitions could otherwise double a model's length at every line.
    private const int LongestModel = 4 << 20;

    private readonly Dictionary<string, string> frequencies = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> models = new(StringComparer.OrdinalIgnoreCase);

    /// <exception cref="InputException">The file is at fault.</exception>
    public ModelDefinitions(SourceText text)
    {
        var scanner = new Scanner(text, 0);
        foreach ((_, string command) in Nexus.Is(text) ? Nexus.Commands(scanner) : [])
        {
            if (command is "FREQUENCY" or "MODEL")
            {
                scanner.Peek();
                int offset = scanner.At;
                string name = Nexus.Word(scanner);
                string body =
                    name.Length > 0 && scanner.Take('=') ? Body(scanner) : throw scanner.Expected("a name and =");
                try
                {
                    Define(name, body, isModel: command == "MODEL");
                }
                catch (InputException fault)
                {
                    throw text.Fault(offset, fault.Message);
                }
            }
        }

        if (frequencies.Count + models.Count == 0)
        {
            throw text.Fault(
                "it defines no model. It should start with #NEXUS and begin models; and have lines such as "
                + "frequency NAME = ...; or model NAME = ...;");
        }
    }

    /// <summary>A model string with no name of this file left in it.</summary>
    public string Expand(string model)
    {
        List<ModelTerm> terms = ModelTerm.Split(model.Trim());
        var text = new StringBuilder();
        foreach (ModelTerm term in terms)
        {
            if (term.Groups.Count == 0 && models.TryGetValue(term.Name, out string? meaning))
            {
                // After a matrix, a profile mixture leaves its own behind. What follows it overrides what it implies.
                List<ModelTerm> implied = ModelTerm.Split(meaning);
                text.Append(term.Sign.Length == 0 ? implied[0] : implied.Count == 1 ? term.Sign + implied[0] : "");
                text.AppendJoin("", implied.Skip(1).Where(own => !IsRates(own) || !terms.Skip(1).Any(IsRates)));
            }
            else
            {
                text.Append(term.Name.ToUpperInvariant() switch
                {
                    "MIX" => Within(term, Expand),
                    "FMIX" => Within(term, name => frequencies.GetValueOrDefault(name, name)),
                    ['F', .. var name] when frequencies.TryGetValue(name, out string? values) => term.Sign + values,
                    _ => $"{term}",
                });
            }

            RequireShort(text);
        }

        return text.ToString();
    }

    private static bool IsRates(ModelTerm term) => Regex.IsMatch(term.Name, "^[GRgr][0-9]*[AMam]?$");

    private static void RequireShort(StringBuilder text)
    {
        if (text.Length > LongestModel)
        {
            throw new InputException($"The model is over the limit of {LongestModel:N0} characters.");
        }
    }

    private static string Within(ModelTerm term, Func<string, string> expand)
    {
        var text = new StringBuilder(term.Sign + term.Name);
        foreach (string group in term.Groups)
        {
            foreach ((int i, string entry) in ModelTerm.Fields(group, ',').Index())
            {
                List<string> fields = ModelTerm.Fields(entry, ':');
                RequireShort(text.Append(i == 0 ? '{' : ',').AppendJoin(':', [expand(fields[0]), .. fields[1..]]));
            }

            text.Append('}');
        }

        return text.ToString();
    }

    // Up to the semicolon, with a space in place of any comment or line break.
    private static string Body(Scanner scanner)
    {
        var body = new StringBuilder();
        for (int end = scanner.At; !Nexus.AtCommandEnd(scanner); end = ++scanner.At)
        {
            body.Append(scanner.At > end ? " " : "").Append((char)scanner.Text.Span[scanner.At]);
        }

        return scanner.Peek() == ';' ? body.ToString().Trim() : throw scanner.Expected("a semicolon");
    }

    private void Define(string name, string body, bool isModel)
    {
        string[] words = ModelTerm.Words(body);
        isModel |= body.StartsWith("FMIX", StringComparison.OrdinalIgnoreCase);
        if (isModel && (words.Length == 0 || ModelTerm.Number(words[0]) is null || words.Length == 1))
        {
            body = Expand(body);

            // It is checked here, where its line is known. One that is only a mixture follows a matrix.
            ModelParser.Parse(body.StartsWith("FMIX", StringComparison.OrdinalIgnoreCase) ? "Poisson+" + body : body);
        }
        else if (Array.Find(words, word => ModelTerm.Number(word) is not (>= 0 and <= 1e30)) is { } wrong)
        {
            throw new InputException(
                $"{Phrase.Quote(wrong)} in {Phrase.Quote(name)} is not zero or a number above it.");
        }
        else
        {
            body = isModel
                ? ModelParser.WithMatrix("./matrix", PamlMatrix.Parse(string.Join(' ', words), Phrase.Quote(name)))
                : words.Length is 4 or 20 ? $"F{{{string.Join('/', words)}}}"
                : throw new InputException($"{Phrase.Quote(name)} has {words.Length} frequencies, not 4 or 20.");
        }

        if (!(isModel ? models : frequencies).TryAdd(name, body))
        {
            throw new InputException($"{Phrase.Quote(name)} is defined twice.");
        }
    }
}
