using System.Collections;
using System.Reflection;

namespace Phylo.Analyses.Messages;

/// <summary>
/// A message's fields by the names of their generated properties. A name means the same in every request, and in
/// every response. Protobuf's descriptors would serve too, but take longer to build than a small analysis to run.
/// </summary>
internal static class Fields
{
    private const string Suffix = "FieldNumber";

    /// <summary>Null if the message has no such field, or it is optional and not set.</summary>
    public static object? Get(this IMessage message, string name) =>
        message.GetType().GetProperty("Has" + name)?.GetValue(message) is false
            ? null
            : message.GetType().GetProperty(name)?.GetValue(message);

    public static bool Has(this IMessage message, string name) => message.GetType().GetProperty(name) is not null;

    /// <summary>A repeated field gets one more item.</summary>
    public static T Set<T>(this T message, string name, object value)
        where T : IMessage
    {
        if (message.GetType().GetProperty(name) is { CanWrite: true } property)
        {
            property.SetValue(message, value);
        }
        else
        {
            ((IList)message.Get(name)!).Add(value);
        }

        return message;
    }

    /// <summary>Those that would be sent, in their order.</summary>
    public static IEnumerable<Field> Present(this IMessage message)
    {
        foreach (FieldInfo number in message.GetType().GetFields(BindingFlags.Public | BindingFlags.Static))
        {
            string name = number.Name[..^Suffix.Length];
            if (message.Get(name) is { } value
                && (!IsDefault(value) || message.GetType().GetProperty("Has" + name) is not null))
            {
                yield return new(name, (int)number.GetValue(null)!, value);
            }
        }
    }

    /// <summary>Every file in a request, the alignments first.</summary>
    public static IEnumerable<V1.InputFile> Files(object? request) => request switch
    {
        V1.InputFile file => [file],
        IMessage message => message.Present().SelectMany(field => Files(field.Value)),
        IEnumerable<IMessage> list => list.SelectMany(Files),
        _ => [],
    };

    /// <summary>The request in an <c>AnalysisRequest</c>, or the response in an <c>AnalysisResult</c>.</summary>
    public static IMessage Payload(this IMessage envelope) => (IMessage)envelope.Get($"{envelope.Get("KindCase")}")!;

    /// <summary>Sets the field of the payload's type.</summary>
    public static T Holding<T>(this T envelope, IMessage payload)
        where T : IMessage =>
        envelope.Set(Array.Find(typeof(T).GetProperties(), p => p.PropertyType == payload.GetType())!.Name, payload);

    public static IMessage New(Type type) => (IMessage)Activator.CreateInstance(type)!;

    private static bool IsDefault(object value) =>
        value is "" or false or 0.0 or 0 or 0u or 0L or 0UL or ByteString { IsEmpty: true } or IList { Count: 0 }
        || (value is Enum && (int)value == 0);
}

internal sealed record Field(string Name, int Number, object Value);
