use stepgraph_model::InstanceId;

use crate::answers::{Item, Measure, Text};

crate::answers! {
    /// The sets of ports that connections join.
    pub answer Nets {
        /// The nets.
        pub nets: Vec<Net>,
        /// The connections that lead from a port to itself, where nothing else is joined to it.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub unjoined: Vec<Item>,
    }

    /// Two or more ports that are joined across assembly levels, or the terminals of a network.
    pub struct Net {
        /// The ports.
        pub ports: Vec<Port>,
        /// The connections between them.
        pub wires: Vec<Wire>,
        /// The AP210 network that it is, if it is one. Its id is the net's name.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub network: Option<Box<Item>>,
    }

    /// One physical place of a connector.
    pub struct Port {
        /// The usages that lead from the root to the component. Empty on the root itself.
        pub path: Vec<InstanceId>,
        /// The connector definition, or the terminal of a network.
        pub connector: InstanceId,
        /// The view at which the path starts.
        pub root: InstanceId,
        /// The usages' designators and the connector's name, as in `RA/R1.a`.
        pub name: String,
        #[serde(skip)]
        pub(crate) place_length: usize,
    }

    /// A connection at one place in a net.
    pub struct Wire {
        /// The interface connection, the conductor or the network.
        pub connection: InstanceId,
        /// The position of its `connecting` end among the net's ports.
        pub connecting: usize,
        /// The position of its `connected` end among the net's ports.
        pub connected: usize,
        /// The wire or the core of a cable that it is, if the file names one.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub conductor: Option<Box<Conductor>>,
    }

    /// A piece of wire, or one core of a cable.
    pub struct Conductor {
        /// The wire or the core.
        pub instance: InstanceId,
        /// Its number or id.
        pub id: Text,
        /// Its length, in the file's unit.
        pub length: Option<Measure>,
    }

    /// What a connector is connected to.
    pub answer Connected {
        /// One entry for each physical place of the connector.
        pub ports: Vec<PortRoutes>,
        /// The connections of the item, or of a port that it reaches, that end at a part or a usage.
        pub links: Vec<Link>,
    }

    /// A connection of which at least one end is no port, seen from one side.
    pub struct Link {
        /// The interface connection.
        pub connection: InstanceId,
        /// Its far end.
        pub instance: InstanceId,
        /// That end's id. For a view or a use of one, it is the product's.
        pub id: Text,
        /// That end's name. For a view or a use of one, it is the product's.
        pub name: Text,
        /// Where the end is one use of a part, its name, as in `WNG/LH`.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub occurrence: Option<Text>,
    }

    /// A port and everything that it reaches.
    pub struct PortRoutes {
        /// The port.
        pub port: Port,
        /// The other ports of its net, nearest first.
        pub reaches: Vec<Route>,
    }

    /// A shortest way to a port.
    pub struct Route {
        /// The port that is reached.
        pub port: Port,
        /// The connections that lead there, in order.
        pub route: Vec<InstanceId>,
    }

    /// Connections between definitions, which hold wherever those are used.
    pub answer DefinitionConnections {
        /// The connections.
        pub connections: Vec<DefinitionConnection>,
    }

    /// A connection between two connector definitions or views.
    pub struct DefinitionConnection {
        /// The connection.
        pub instance: InstanceId,
        /// Its id.
        pub id: Text,
        /// Its type, in free text.
        pub connection_type: Text,
        /// One end.
        pub connecting: Option<Item>,
        /// The other end, which is the dependent one.
        pub connected: Option<Item>,
    }

    /// Which components conform to which interface specification.
    pub answer Conformance {
        /// The specifications.
        pub specifications: Vec<Specification>,
    }

    /// A view of an interface specification.
    pub struct Specification {
        /// The view.
        pub instance: InstanceId,
        /// The specification's id.
        pub id: Text,
        /// The specification's name.
        pub name: Text,
        /// The version's id.
        pub version: Text,
        /// What conforms to it.
        pub components: Vec<Conforming>,
    }

    /// A view, connector occurrence or connection that conforms to a specification.
    pub struct Conforming {
        /// The component.
        pub instance: InstanceId,
        /// Its id.
        pub id: Text,
        /// Its name.
        pub name: Text,
        /// The `Interface_definition_for` that says so.
        pub via: InstanceId,
    }

    /// A connector at one place.
    pub struct Connector {
        /// The connector occurrence.
        pub occurrence: InstanceId,
        /// The connector definition, unless the data leaves it open.
        pub connector: Option<InstanceId>,
        /// The occurrence's name, or else its id.
        pub name: Text,
        /// The occurrences on its definition, such as the pins of a plug.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub connectors: Vec<Connector>,
        /// The connectors of its definition that have no occurrence on it.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub definitions: Vec<ConnectorDefinition>,
    }

    /// A connector that a part or a plug has, at a place where no occurrence of it is.
    pub struct ConnectorDefinition {
        /// The connector definition.
        pub instance: InstanceId,
        /// The connector's id.
        pub id: Text,
        /// The connector's name.
        pub name: Text,
        /// The version's id.
        pub version: Text,
        /// The occurrences on it, such as the pins of a plug.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub connectors: Vec<Connector>,
        /// Its own connectors that have no occurrence on it.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub definitions: Vec<ConnectorDefinition>,
    }
}

impl Port {
    /// The part of its name that says where its part is: `RA/R1` of `RA/R1.a`.
    #[doc(hidden)]
    pub fn place(&self) -> &str {
        self.name.get(..self.place_length).unwrap_or_default()
    }
}

crate::options! {
    /// What joins ports, and how large the nets may be.
    pub struct NetOptions {
        /// Refuse nets whose wires have more ends than this. The default is 1,000,000, or eight for each end that the file states if that is more.
        limit(ends: usize => Some(ends)): Option<usize> = None,
        /// Also join the ends of each conductor, and the terminals that a part joins inside, as a continuity test would.
        through(on: bool => on): bool = false,
    }
}
