namespace Phylo.Core;

/// <summary>
/// The user's input or request is at fault. The message is shown as it stands, so it names the
/// file, the place and the cause.
/// </summary>
internal sealed class InputException(string message) : Exception(message);
