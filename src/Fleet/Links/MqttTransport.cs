using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Configuration;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Residua.Fleet.Assets;

namespace Residua.Fleet.Links;

/// <summary>
/// Subscribes to a topic at QoS 1 in a persistent session. Each message is acknowledged by the link, once its frames are
/// durable, so the broker keeps and repeats whatever a crash cuts off.
/// </summary>
internal sealed class MqttTransport(string asset, AssetSource source, LinkMeter meter, IConfiguration settings, TimeProvider clock) : ITransport
{
    private const int PlainPort = 1883, TlsPort = 8883;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly string host = Session(asset, source).Host, topic = Topic(asset, source);
    private readonly int port = Session(asset, source).Port;
    private volatile int connection;

    public string? Problem { get; private set; } = "It has not reached its broker yet.";

    public static (string Host, int Port, string ClientId) Session(string asset, AssetSource source) =>
        (source.Host ?? "localhost", source.Port ?? (source.Tls == true ? TlsPort : PlainPort), source.ClientId ?? $"residua-{asset}");

    public static string Topic(string asset, AssetSource source) => source.Topic ?? $"residua/{asset}/frames";

    public async Task RunAsync(ChannelWriter<Arrival> inbox, CancellationToken stop)
    {
        client.ApplicationMessageReceivedAsync += message =>
        {
            message.AutoAcknowledge = false;
            int cameOn = connection;

            // The broker replays a retained message at each subscription. It is an old reading, not a live one.
            byte[] payload = message.ApplicationMessage.Retain ? [] : message.ApplicationMessage.Payload.ToArray();
            return inbox.WriteAsync(new Arrival(payload, meter.Now, () => AcknowledgeAsync(message, cameOn)), stop).AsTask();
        };
        while (true)
        {
            try
            {
                if (!client.IsConnected || Problem is not null)
                {
                    await SubscribeAsync(stop);
                }
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                Problem = $"Can't reach the MQTT broker at {host}:{port}: {error.GetBaseException().Message}";
            }

            await Task.Delay(Link.RetryAfter, clock, stop);
        }
    }

    public void Dispose() => client.Dispose();

    private async Task SubscribeAsync(CancellationToken stop)
    {
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(stop);
        attempt.CancelAfter(Patience);
        if (!client.IsConnected)
        {
            connection++;
            MqttClientConnectResult connected = await client.ConnectAsync(Options(), attempt.Token);
            if (connected.ResultCode != MqttClientConnectResultCode.Success)
            {
                Problem = $"The MQTT broker at {host}:{port} refuses the connection: {connected.ResultCode}.";
                return;
            }
        }

        MqttClientSubscribeResult subscribed = await client.SubscribeAsync(topic, MqttQualityOfServiceLevel.AtLeastOnce, attempt.Token);
        MqttClientSubscribeResultCode code = subscribed.Items.Single().ResultCode;
        Problem = code == MqttClientSubscribeResultCode.GrantedQoS1 ? null : $"The MQTT broker does not grant '{topic}' at QoS 1: {code}.";
    }

    private MqttClientOptions Options()
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(host, port)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(Session(asset, source).ClientId)
            .WithCleanSession(false)
            .WithTimeout(Patience)
            .WithTlsOptions(tls => tls.UseTls(source.Tls == true));

        // A login is a setting of the service and tied to its broker, so no asset can show it or send it elsewhere.
        IConfigurationSection? login = settings.GetSection("Residua:Mqtt").GetChildren()
            .FirstOrDefault(broker => $"{host}:{port}".Equals(broker["Broker"], StringComparison.OrdinalIgnoreCase));
        return (login is null ? options : options.WithCredentials(login["Username"], login["Password"])).Build();
    }

    private async Task AcknowledgeAsync(MqttApplicationMessageReceivedEventArgs message, int cameOn)
    {
        try
        {
            // On a later connection its number may belong to another message.
            if (cameOn == connection)
            {
                await message.AcknowledgeAsync(CancellationToken.None);
            }
        }
        catch (Exception)
        {
            // The broker sends the message again, and the repeat is dropped.
        }
    }
}
