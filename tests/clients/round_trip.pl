# Every operation on a transmitter, then the deliveries on a receiver: a blocking call discards deliver_sm.
use strict;
use warnings;
use utf8;

use Encode qw(decode encode);
use JSON::PP;
use Net::SMPP;

my @LOGIN = ('127.0.0.1', port => $ARGV[0], system_id => 'app', password => 'secret12');
my @FROM = (source_addr_ton => 5, source_addr => 'MyShop');
my @IN_AN_HOUR = (schedule_delivery_time => '000000010000000R');
my %CHARSETS = (0 => 'gsm0338', 3 => 'latin1', 8 => 'UTF-16BE');
my $DELIVERIES = 8;    # seven receipts and the inbound SMS

my %seen;
my $transmitter = bound(Net::SMPP->new_transmitter(@LOGIN));

sub bound {
    my ($connection, $response) = @_;
    die 'the bind failed' if !$response || $response->{status};
    return $connection;
}

sub call {
    my ($command, @fields) = @_;
    my $response = $transmitter->$command(@FROM, @fields) or die "$command got no answer";
    die "$command got status $response->{status}" if $response->{status};
    return $response;
}

sub send_text {
    my ($name, $command, $to, $data_coding, $text, @fields) = @_;
    my $text_field = $command eq 'data_sm' ? 'message_payload' : 'short_message';
    my $response = call(
        $command, @fields,
        destination_addr    => $to,
        registered_delivery => 1,
        data_coding         => $data_coding,
        $text_field         => encode($CHARSETS{$data_coding}, $text),
    );
    $seen{ids}{$name} = $response->{message_id};
    return $response;
}

send_text(gsm   => 'submit_sm', '4790000001', 0, 'Hei @ æøå {5€}');
send_text(latin => 'submit_sm', '4790000002', 3, 'Crème brûlée');
send_text(data  => 'data_sm',   '4790000003', 8, 'Привет 😀');

my $multi = send_text(multi => 'submit_multi', [qw(4790000004 12 4790000000)], 0, 'Til alle på øya');
$seen{refused} =
    [map { [$multi->{destination_addr}[$_], $multi->{error_status_code}[$_]] } 0 .. $multi->{no_unsuccess} - 1];

send_text(cancelled => 'submit_sm', '4790000005', 0, 'Aldri', @IN_AN_HOUR);
call('cancel_sm', message_id => $seen{ids}{cancelled});

send_text(replaced => 'submit_sm', '4790000006', 3, 'Før', @IN_AN_HOUR);
my @replaced = (message_id => $seen{ids}{replaced});
$seen{stateBefore} = call('query_sm', @replaced)->{message_state};
call(
    'replace_sm', @replaced,
    short_message          => encode('latin1', 'Nå'),
    schedule_delivery_time => '000000000000000R',
    registered_delivery    => 1,
);

my $receiver = bound(Net::SMPP->new_receiver(@LOGIN));
for (1 .. $DELIVERIES) {
    my $pdu = $receiver->read_pdu or die 'the receiver was closed';
    if ($pdu->{esm_class} & 0x04) {
        my ($id, $state) = (unpack('Z*', $pdu->{receipted_message_id}), ord $pdu->{message_state});
        push @{ $seen{receipts} }, [$id, $pdu->{source_addr}, $state];
    }
    else {
        my $text = decode($CHARSETS{ $pdu->{data_coding} }, $pdu->{short_message});
        push @{ $seen{inbound} }, [$pdu->{source_addr}, $pdu->{destination_addr}, $text];
    }
    $receiver->deliver_sm_resp(seq => $pdu->{seq}, message_id => '');
}

$seen{stateAfter} = call('query_sm', @replaced)->{message_state};
$_->unbind or die 'unbind got no answer' for $transmitter, $receiver;
print encode_json(\%seen);
